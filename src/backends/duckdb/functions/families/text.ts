import {
  BIGINT,
  BLOB,
  blobValue,
  BOOLEAN,
  INTEGER,
  LIST,
  listValue,
  VARCHAR,
  type DuckDBBlobValue,
} from '@duckdb/node-api';
import zlib from 'node:zlib';
import { sparkFailure } from '../../../../codegen/duckdb/failure.js';
import { crc32 } from '../../../../data/file-formats/parquet/crc.js';
import { isTimeZone } from '../../../../spark/time-zone.js';
import type { RowFunction, RowFunctions } from '../row-function.js';
import { conv, decodeUtf8, sha2, unbase64 } from '../scalars/encodings.js';
import {
  regexpExtract,
  regexpExtractAll,
  regexpInstr,
  regexpReplace,
  split,
} from '../scalars/regex.js';
import { initcap, levenshtein, mask, soundex, substringIndex } from '../scalars/text.js';

type Takes = RowFunction['takes'];

export function givingText(compute: RowFunction['compute'], ...takes: Takes): RowFunction {
  return { takes, gives: VARCHAR, compute };
}

export function givingTexts(
  compute: (...values: never[]) => string[] | null,
  ...takes: Takes
): RowFunction {
  return {
    takes,
    gives: LIST(VARCHAR),
    compute(...values) {
      const texts = compute(...values);
      return texts && listValue(texts);
    },
  };
}

function checkedZone(zone: string): string {
  if (isTimeZone(zone)) return zone;
  throw sparkFailure(`no such time zone: ${zone.slice(0, 80)}`);
}

export const TEXT: RowFunctions = {
  spark_lower: givingText((text: string) => text.toLowerCase(), VARCHAR),
  spark_upper: givingText((text: string) => text.toUpperCase(), VARCHAR),
  spark_initcap: givingText(initcap, VARCHAR, BOOLEAN),
  spark_soundex: givingText(soundex, VARCHAR),
  spark_mask: givingText(mask, VARCHAR, VARCHAR, VARCHAR, VARCHAR, VARCHAR, BOOLEAN),
  spark_substring_index: givingText(substringIndex, VARCHAR, VARCHAR, INTEGER),
  spark_levenshtein: { takes: [VARCHAR, VARCHAR], gives: INTEGER, compute: levenshtein },
  spark_zone: givingText(checkedZone, VARCHAR),
  spark_regexp_instr: { takes: [VARCHAR, VARCHAR], gives: INTEGER, compute: regexpInstr },
  spark_regexp_extract: givingText(regexpExtract, VARCHAR, VARCHAR, INTEGER),
  spark_regexp_extract_all: givingTexts(regexpExtractAll, VARCHAR, VARCHAR, INTEGER),
  spark_regexp_replace: givingText(regexpReplace, VARCHAR, VARCHAR, VARCHAR, INTEGER),
  spark_split: givingTexts(split, VARCHAR, VARCHAR, INTEGER, BOOLEAN),
  spark_conv: givingText(conv, VARCHAR, INTEGER, INTEGER, BOOLEAN),
  spark_sha2: givingText(
    ({ bytes }: DuckDBBlobValue, bits: number) => sha2(bytes, bits),
    BLOB,
    INTEGER,
  ),
  spark_decode: givingText(
    ({ bytes }: DuckDBBlobValue, isStrict: boolean) => decodeUtf8(bytes, isStrict),
    BLOB,
    BOOLEAN,
  ),
  spark_crc32: {
    takes: [BLOB],
    gives: BIGINT,
    compute: ({ bytes }: DuckDBBlobValue) => BigInt(crc32(bytes, zlib)),
  },
  spark_unbase64: {
    takes: [VARCHAR],
    gives: BLOB,
    compute: (text: string) => blobValue(unbase64(text)),
  },
};
