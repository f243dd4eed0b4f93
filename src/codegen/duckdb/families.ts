import { ARITHMETIC } from './families/arithmetic.js';
import { ARRAYS } from './families/arrays.js';
import { CONDITIONS } from './families/conditions.js';
import { DATE_ARITHMETIC } from './families/date-arithmetic.js';
import { DATE_PARSING } from './families/date-parsing.js';
import { DATE_PRINTING } from './families/date-printing.js';
import { DATES } from './families/dates.js';
import { ENCODINGS } from './families/encodings.js';
import { HASHES } from './families/hashes.js';
import { INSPECTION } from './families/inspection.js';
import { JSON_AND_URLS } from './families/json.js';
import { LAMBDAS } from './families/lambdas.js';
import { MAPS } from './families/maps.js';
import { MATH } from './families/math.js';
import { REGEX } from './families/regex.js';
import { ROUNDING } from './families/rounding.js';
import { STRINGS } from './families/strings.js';
import type { Spellings } from './template.js';

export const SPELLINGS: Spellings = {
  ...CONDITIONS,
  ...ARITHMETIC,
  ...HASHES,
  ...STRINGS,
  ...REGEX,
  ...ENCODINGS,
  ...MATH,
  ...ROUNDING,
  ...DATES,
  ...DATE_ARITHMETIC,
  ...DATE_PRINTING,
  ...DATE_PARSING,
  ...JSON_AND_URLS,
  ...ARRAYS,
  ...MAPS,
  ...LAMBDAS,
  ...INSPECTION,
};
