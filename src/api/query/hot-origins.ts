// Says where each hot value comes from: "made by the left join on line 4".
import type { QueryBackend } from '../../backends/query.js';
import type { Origin } from '../../contract/query-report.js';
import type { Diagnosis } from '../../diagnose/diagnosis.js';
import type { HotKey } from '../../diagnose/keys.js';
import { isNegligible } from '../../diagnose/query-shapes.js';
import { traceOrigins, type Cause } from '../../planner/origins.js';
import type { QueryShuffle, ShuffleInput } from '../../planner/planned-query.js';
import { percentText } from '../../words.js';
import { inputOf } from './shuffle-context.js';
import { placeIn } from './shuffle-report.js';

/** Each may take a pass over the rows for every cause. */
const KEYS_TRACED = 3;
/** A cause with less of the key's rows than this is not worth a word. */
const TELLING_SHARE = 0.1;

type Counted = Cause & { readonly share: number };

/** The largest first. Empty if any cannot be counted. */
async function countCauses(
  input: ShuffleInput,
  key: HotKey,
  backend: QueryBackend,
): Promise<Counted[]> {
  const causes: Counted[] = [];
  for (const { rows, ...cause } of traceOrigins(input, key.value)) {
    const count = rows ? await backend.countRows(rows) : key.rows.value;
    if (count === null) return [];
    causes.push({ ...cause, share: Math.min(1, count / key.rows.value) });
  }
  return causes.filter(({ share }) => share >= TELLING_SHARE).sort((a, b) => b.share - a.share);
}

export async function findOrigins(
  planned: QueryShuffle,
  { hotKeys, verdict, scaled }: Diagnosis,
  backend: QueryBackend,
  text: string,
): Promise<Origin[]> {
  if (verdict.severity === 'none' || isNegligible(scaled)) return [];
  const origins: Origin[] = [];
  const largest = hotKeys.toSorted((a, b) => b.rows.value - a.rows.value).slice(0, KEYS_TRACED);
  for (const key of largest) {
    const causes = await countCauses(inputOf(planned, key.side), key, backend);
    if (causes.length === 0) continue;
    const phrases = causes.map(({ cause, span, share }) => {
      const line = span ? ` on line ${placeIn(text, span).line}` : '';
      return `${cause}${line}${causes.length > 1 ? ` (${percentText(share)})` : ''}`;
    });
    const { span } = causes[0]!;
    origins.push({
      value: key.value,
      ...(key.side === 'right' && { side: 'other' }),
      message: phrases.join(', or '),
      ...(span && { at: placeIn(text, span) }),
    });
  }
  return origins;
}
