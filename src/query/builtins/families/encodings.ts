// Text, bytes and numbers written as one another, and digests.
import { textOf } from '../arguments.js';
import type { Args, Builtin, Family } from '../builtin.js';

const ofBytes: Builtin = { takes: 'binary', gives: 'string' };

const onlyUtf8 = ([, charset]: Args): string | undefined =>
  textOf(charset)?.toUpperCase() === 'UTF-8' ? undefined : "unless the character set is 'UTF-8'";

export const ENCODINGS: Family = {
  md5: ofBytes,
  sha1: { ...ofBytes, synonyms: ['sha'] },
  sha2: { takes: 'binary, int', gives: 'string' },
  crc32: { takes: 'binary', gives: 'long' },
  hex: { takes: 'long|binary|string', gives: 'string' },
  unhex: { takes: 'string', gives: 'binary' },
  bin: { takes: 'long', gives: 'string' },
  conv: { takes: 'string, int, int', gives: 'string' },
  base64: ofBytes,
  unbase64: { takes: 'string', gives: 'binary' },
  encode: { takes: 'string, string', gives: 'binary', limit: onlyUtf8 },
  decode: {
    takes: 'any, any, any...',
    gives: 'string',
    limit: (args) => (args[0]!.type.kind === 'binary' ? onlyUtf8(args) : 'of what is not binary'),
    // With more arguments it is a CASE: the value, then each match with its result, then a default.
    rewrite([value, ...rest], _, call) {
      if (rest.length === 1) return undefined;
      const isMatch = (at: number): boolean => at % 2 === 0 && at < rest.length - 1;
      return call('case', ...rest.map((arg, at) => (isMatch(at) ? call('<=>', value!, arg) : arg)));
    },
  },
};
