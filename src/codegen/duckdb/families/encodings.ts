import { isAtLeast } from '../../../spark/cluster.js';
import { literalText, type Spellings } from '../template.js';

export const ENCODINGS: Spellings = {
  md5: 'md5($0)',
  sha1: 'sha1($0)',
  sha2: ({ args: [, bits] }) => (literalText(bits) === '256' ? 'sha256($0)' : 'spark_sha2($*)'),
  crc32: 'spark_crc32($0)',
  hex: 'hex($0)',
  unhex: "CASE WHEN regexp_full_match($0, '[0-9a-fA-F]*') THEN unhex($0) END",
  bin: 'bin($0)',
  conv: ({ dialect }) => `spark_conv($*, ${dialect.ansi})`,
  // Spark writes MIME's lines of 76 characters.
  base64: String.raw`rtrim(regexp_replace(to_base64($0), '.{76}', '\0' || chr(13) || chr(10), 'g'), chr(13) || chr(10))`,
  unbase64: 'spark_unbase64($0)',
  encode: 'encode($0)',
  decode: ({ dialect }) => `spark_decode($0, ${isAtLeast(dialect.cluster, 4, 0)})`,
};
