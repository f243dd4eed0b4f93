// The shuffles that could not be counted: where the cause stands, and the way forward.
import type { Unanalysed } from '../../../contract/query-report.js';
import { footnote, paragraph, type Block, type TestCase } from '../../document.js';
import { sentence } from '../common.js';
import { listSome } from '../keys.js';
import { excerpt, type Source } from './source.js';

const MOST_CAUSES = 10;

/** One unknown function often spoils many shuffles, and is told once. */
export function unanalysedBlocks(source: Source, unanalysed: readonly Unanalysed[]): Block[] {
  const causes = new Map<string, Unanalysed[]>();
  for (const one of unanalysed) {
    const cause = JSON.stringify([one.at, one.reason]);
    causes.set(cause, [...(causes.get(cause) ?? []), one]);
  }
  const blocks = [...causes.values()].slice(0, MOST_CAUSES).flatMap((spoilt) => {
    const { at, reason } = spoilt[0]!;
    const ids = listSome(
      spoilt.map(({ id }) => String(id)),
      6,
    );
    const caption = spoilt.length > 1 ? ['shuffles ', ids, ' were'] : ['shuffle ', ids, ' was'];
    return [
      excerpt(source, at, 'warning', [caption, ' not analysed']),
      paragraph(sentence(reason)),
    ];
  });
  const rest = causes.size - MOST_CAUSES;
  return rest > 0 ? [...blocks, footnote(`--format json has ${rest} more.`)] : blocks;
}

export function shuffleName(
  subject: string,
  { id, label }: Pick<Unanalysed, 'id' | 'label'>,
): string {
  return `${subject}: shuffle ${id}, ${label}`;
}

export function unanalysedCase(
  subject: string,
  file: string,
  one: Unanalysed,
  status: TestCase['status'],
): TestCase {
  const which = `The ${one.label} on line ${one.shuffleAt.line} was not analysed.`;
  return {
    name: shuffleName(subject, one),
    status,
    messages: [`${which} ${sentence(one.reason)}`],
    place: { file, at: one.at },
  };
}
