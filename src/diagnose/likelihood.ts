// The order of candidate keys, the likeliest culprit first.
import { isNumeric } from '../spark/types.js';
import type { Diagnosis } from './diagnosis.js';
import type { Evidence } from './rule.js';
import { SEVERITY_RANK } from './severity.js';

const MEASURE_WORDS = new Set(
  `age amount balance budget cost count delay discount distance duration fare fee gross height length
  minute price profit qty quantity rate rating revenue salary sale score second size speed tax
  temperature time total usd volume vote weight`.split(/\s+/),
);
/** As a name's last word these outweigh the others: `cost_center_id`, `tax_code`. */
const ID_WORDS = new Set(['id', 'key', 'sk', 'code', 'no', 'number', 'type', 'group', 'class']);
/** One or two negative values may be placeholders; more make a scale. */
const NEGATIVES_OF_A_MEASURE = 3;

function hasMeasureName(name: string): boolean {
  const words =
    name
      .replace(/([a-z])([A-Z])/g, '$1 $2')
      .toLowerCase()
      .match(/[a-z]+/g) ?? [];
  return (
    !ID_WORDS.has(words.at(-1) ?? '') &&
    words.some((word) => MEASURE_WORDS.has(word.replace(/s$/, '')))
  );
}

/** A number that is summed rather than grouped by. */
function isMeasure({ scaled: { shuffle, profile } }: Evidence): boolean {
  const { name, type } = shuffle.data.key[0]!;
  if (!isNumeric(type)) return false;
  const frequent = profile.data.top.slice(0, 20);
  const negatives = frequent.filter(({ value }) => /^-\d{1,4}$/.test(value[0] ?? '')).length;
  return (
    (type.kind === 'decimal' && type.scale > 0) ||
    hasMeasureName(name) ||
    negatives >= NEGATIVES_OF_A_MEASURE
  );
}

interface Candidate {
  readonly evidence: Evidence;
  readonly analysis: Diagnosis;
}

/** Skewed ids; flags with one dominant value; even ids; measures; flags skewed only by being few. */
function tier({ evidence, analysis: { flagLike, severity, keys } }: Candidate): number {
  if (flagLike) return keys.level === 'none' ? 4 : 1;
  if (isMeasure(evidence)) return 3;
  return severity === 'none' ? 2 : 0;
}

export function byLikelihood(a: Candidate, b: Candidate): number {
  return (
    tier(a) - tier(b) ||
    SEVERITY_RANK[b.analysis.severity] - SEVERITY_RANK[a.analysis.severity] ||
    b.analysis.skewRatio - a.analysis.skewRatio
  );
}
