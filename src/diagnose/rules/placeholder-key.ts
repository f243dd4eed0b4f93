import type { KeyCount } from '../../profile/profile.js';
import { keyId } from '../../spark/shuffle.js';
import { standsForNull, type HotKey } from '../keys.js';
import { hotKeysBySide, rowsPhrase, shareText, type Rule, type RuleInput } from '../rule.js';

const PLACEHOLDERS = [
  /^(0|-1|-9+|9{4,}|-?2147483647|-2147483648|-?9223372036854775807|-9223372036854775808)(\.0+)?$/,
  /^(|-+|\?+|0+|0x0*|n\/?a|nan|nil|null|none|\\n|unk|unknown|undefined|missing|default|not[ _]?(set|available|applicable)|tbd)$/,
  // Zeros in the shape of a date, a time or an id: 0000-00-00, 00/00/0000 00:00, 000-00-0000.
  /^0+([-/.: t]0+)+ ?(z|utc|[+-]00:?(00)?)?$/,
  // The first or last day of Spark, Unix, Excel, .NET or SQL Server, and what they are in other zones.
  /^(9999|2999)[-/.]?12[-/.]?31([ t].*)?$/,
  /^(0000|0001|1753|1900|1970)[-/.]0?1[-/.]0?1([ t].*)?$/,
  /^(0001|1753|1900|1970)0101$/,
  /^(0?1[-/.]0?1[-/.](0001|1753|1900|1970)|(31[-/.]12|12[-/.]31)[-/.](9999|2999))([ t].*)?$/,
  /^(0000-12-3[01]|1899-12-3[01]|1969-12-31|\+10000-01-01)([ t].*)?$/,
];

/** In a column of measures, 0 and -1 are frequent along with their neighbours. */
function standsOut({ value, rows, side }: HotKey, { scaled }: RuleInput): boolean {
  const number = value.length === 1 && value[0]?.trim() ? Number(value[0]) : NaN;
  const isRival = (key: KeyCount): boolean =>
    key.value[0] !== null &&
    [1, 2].includes(Math.abs(Number(key.value[0]) - number)) &&
    key.rows.value > Math.round(rows.value) / 3;
  return scaled[side]!.profile.top.filter(isRival).length < 2;
}

/** In a query, a 0 beside a real key is often a salt or a bucket, whose 1 is as frequent. */
function isSalt({ value, rows, side }: HotKey, { scaled }: RuleInput): boolean {
  if (!scaled.shuffle.context || value.length === 1 || !value.includes('0')) return false;
  const sibling = keyId(value.with(value.lastIndexOf('0'), '1'));
  return scaled[side]!.profile.top.some(
    (key) => keyId(key.value) === sibling && key.rows.value > rows.value / 3,
  );
}

function isPlaceholder({ value }: HotKey): boolean {
  const bare = (part: string): string =>
    part
      .trim()
      .toLowerCase()
      .replace(/^[(<[](.*)[)>\]]$/, '$1');
  return value.some((part) => part !== null && PLACEHOLDERS.some((form) => form.test(bare(part))));
}

export const placeholderKey: Rule = {
  id: 'placeholder-key',
  summary: 'A hot key looks like a stand-in for "unknown"',
  manual: `Values such as -1, 0, -99, an empty string, "unknown" or 9999-12-31 often stand for a missing value. Spark takes them for real keys: it shuffles them to one task and, in a join, matches them with each other.

The lasting remedy is at the source: write null instead. Only you can tell whether the value is a real key, so skewdoc's remedies keep its rows and its matches as they are.`,
  detect: (input) =>
    hotKeysBySide(
      input,
      (key) =>
        isPlaceholder(key) &&
        !standsForNull(key, input.scaled.shuffle) &&
        standsOut(key, input) &&
        !isSalt(key, input),
    ).map(([side, keys]) => ({
      keys: keys.map((key) => key.value),
      message: `What looks like a placeholder holds ${shareText(keys)} of ${rowsPhrase(side, input)}.`,
      advice: 'If it means "unknown", mend it at the source: write null, or filter it out.',
    })),
};
