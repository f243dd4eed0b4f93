// Every family of functions, under its heading in the reference page.
import type { Family } from './builtin.js';
import { ARITHMETIC } from './families/arithmetic.js';
import { ARRAYS } from './families/arrays.js';
import { CONDITIONS } from './families/conditions.js';
import { CONVERSIONS } from './families/conversions.js';
import { DATE_TEXT } from './families/date-text.js';
import { DATES } from './families/dates.js';
import { ENCODINGS } from './families/encodings.js';
import { HASHES } from './families/hashes.js';
import { INSPECTION } from './families/inspection.js';
import { JSON_AND_URLS } from './families/json.js';
import { LAMBDAS } from './families/lambdas.js';
import { MAPS } from './families/maps.js';
import { MATH } from './families/math.js';
import { REGEX } from './families/regex.js';
import { STRINGS } from './families/strings.js';

export const SCALAR_FAMILIES: Readonly<Record<string, Family>> = {
  'Comparisons and conditions': CONDITIONS,
  'Arithmetic and bits': ARITHMETIC,
  Conversions: CONVERSIONS,
  'Hashes and random values': HASHES,
  Strings: STRINGS,
  'Patterns and regular expressions': REGEX,
  'Encodings and digests': ENCODINGS,
  Mathematics: MATH,
  'Dates and times': DATES,
  'Dates and times as text': DATE_TEXT,
  'JSON and URLs': JSON_AND_URLS,
  Arrays: ARRAYS,
  'Maps, structs and look-ups': MAPS,
  'Functions with a lambda': LAMBDAS,
  'Types and assertions': INSPECTION,
};
