// SQL as words, so that a line can be broken between them and never inside a name or a string.

export interface Word {
  readonly text: string;
  /** What comes before it: nothing, a space, or a space at which a long expression is broken. */
  readonly gap: 'none' | 'space' | 'clause';
  /** It closes what an earlier line opened, and so is not indented. */
  readonly closes?: boolean;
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

/** One line if it fits; else a line for each clause, and more where a clause is long. */
export function breakLines(words: Sql, width: number): string[] {
  const unbroken = oneLine(words);
  if (unbroken.length <= width) return [unbroken];
  const lines: { text: string; indent: string }[] = [];
  const whole: Word[] = [];
  for (const word of words) {
    const last = word.gap === 'none' ? whole.pop() : undefined;
    whole.push(last ? { ...last, text: last.text + word.text } : word);
  }
  for (const { text, gap, closes } of whole) {
    const line = lines.at(-1);
    if (line && gap !== 'clause' && line.text.length + text.length < width) line.text += ` ${text}`;
    else lines.push({ text, indent: line && !closes ? '  ' : '' });
  }
  return lines.map(({ text, indent }) => indent + text);
}
