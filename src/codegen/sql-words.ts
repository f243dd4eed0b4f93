// SQL as words, so that a line can be broken between them and never inside a name or a string.

export interface Word {
  readonly text: string;
  /** What comes before it: nothing, a space, or a space at which a long expression is broken. */
  readonly gap: 'none' | 'space' | 'clause';
  /** It closes what an earlier line opened, and so is not indented. */
  readonly closes?: boolean;
  /** For each group that starts here, outermost first: how many words it has. */
  readonly groups?: readonly number[];
}

export type Sql = readonly Word[];

/** In the template a space parts words and `\n` starts a clause. A string put into it stays whole. */
export function sql(template: TemplateStringsArray, ...parts: (Sql | string)[]): Sql {
  const words: Word[] = [];
  let gap: Word['gap'] = 'none';
  const add = (part: Sql | string): void => {
    for (const word of typeof part === 'string' ? [{ text: part, gap }] : part) {
      words.push(gap === 'none' ? word : { ...word, gap });
      gap = 'none';
    }
  };
  template.forEach((text, at) => {
    for (const piece of text.split(/([ \n])/).filter(Boolean)) {
      if (piece === ' ' || piece === '\n') gap = piece === ' ' ? 'space' : 'clause';
      else add(piece);
    }
    add(parts[at] ?? []);
  });
  return words;
}

export function commaList(items: readonly (Sql | string)[]): Sql {
  return items.flatMap((one, at) => (at === 0 ? sql`${one}` : sql`, ${one}`));
}

export function oneLine(words: Sql): string {
  return words.map(({ text, gap }) => (gap === 'none' ? text : ` ${text}`)).join('');
}

/** Words that stay on one line if they fit one. Otherwise their clauses are indented together. */
export function group([first, ...others]: Sql): Sql {
  return [{ ...first!, groups: [others.length + 1, ...(first!.groups ?? [])] }, ...others];
}

/** Words with no gap between them. `ends` are the last chunks of the groups that start in it. */
interface Chunk extends Word {
  readonly ends: readonly number[];
}

function chunksOf(words: Sql): Chunk[] {
  const runs: Word[][] = [];
  const chunkOf = words.map((word, at) => {
    if (at === 0 || word.gap !== 'none') runs.push([]);
    runs.at(-1)!.push(word);
    return runs.length - 1;
  });
  let next = 0;
  return runs.map((run) => ({
    ...run[0]!,
    text: run.map(({ text }) => text).join(''),
    ends: run.flatMap(({ groups = [] }) => {
      const start = next++;
      return groups.map((length) => chunkOf[start + length - 1]!);
    }),
  }));
}

const INDENT = 2;
/** Deeper nesting is not indented further, so that a line keeps room for its text. */
const MAX_INDENT = 12;

/** One line if it fits; else a line for each clause, and more where a clause is long. */
export function breakLines(words: Sql, width: number): string[] {
  const unbroken = oneLine(words);
  if (unbroken.length <= width) return [unbroken];
  const chunks = chunksOf(words);
  const starts = [0];
  for (const { text } of chunks) starts.push(starts.at(-1)! + text.length + 1);
  const lines: string[] = [];
  const open = [{ end: Infinity, indent: 0 }];
  let indent = 0;
  for (let at = 0; at < chunks.length;) {
    const { gap, closes, ends } = chunks[at]!;
    while (open.at(-1)!.end < at) open.pop();
    const depth = open.at(-1)!.indent + (closes ? 0 : INDENT);
    const nextIndent = at === 0 ? 0 : Math.min(depth, MAX_INDENT);
    const lengthTo = (end: number): number => starts[end + 1]! - starts[at]! - 1;
    const line = lines.at(-1);
    // The word that starts a clause gets no line to itself.
    const used =
      gap === 'space' && chunks[at - 1]?.gap === 'clause' ? line!.length + 1 : nextIndent;
    // A group that starts in the last chunk of another is not part of it.
    const fits = (end: number): boolean =>
      used + lengthTo(end) <= width &&
      chunks.slice(at + 1, end + 1).every((chunk) => chunk.ends.every((inner) => inner <= end));
    const last = Math.max(at, ...ends.filter(fits));
    const text = chunks
      .slice(at, last + 1)
      .map((chunk) => chunk.text)
      .join(' ');
    if (line !== undefined && gap !== 'clause' && line.length + text.length < width) {
      lines[lines.length - 1] = `${line} ${text}`;
    } else {
      indent = nextIndent;
      lines.push(' '.repeat(indent) + text);
    }
    for (const end of ends.toSorted((a, b) => b - a)) if (end > last) open.push({ end, indent });
    at = last + 1;
  }
  return lines;
}
