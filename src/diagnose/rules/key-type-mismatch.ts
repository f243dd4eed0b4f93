import { isFloating, isIntegral, sameType, typeName, type SparkType } from '../../spark/types.js';
import { counted } from '../../words.js';
import type { Rule } from '../rule.js';

/** Whether `from` has values that the floating type `to` cannot tell apart. */
function losesDigits(from: SparkType, to: SparkType): boolean {
  if (!isFloating(to) || isFloating(from)) return false;
  const digits = from.kind === 'decimal' ? from.precision : from.kind === 'int' ? 10 : Infinity;
  const isSmall = isIntegral(from) && from.kind !== 'int' && from.kind !== 'long';
  return !isSmall && digits > (to.kind === 'float' ? 7 : 15);
}

export const keyTypeMismatch: Rule = {
  id: 'key-type-mismatch',
  summary: 'The two sides of a join have different key types',
  manual: `Spark casts both keys to one type and hashes that, so a key's partition is not the one its own type would give. An int joined to a long is harmless. A string joined to a number is parsed: "007" and "7" become one key, and text that is no number fails the job under ANSI mode, or else becomes null and piles up in one partition. A string joined to a decimal makes both doubles, so ids of more than 15 digits collapse and match the wrong rows.

Cast one side yourself, to the type that keeps the ids apart.`,
  subject: 'input',
  detect({ scaled: { shuffle, sides, settings } }) {
    if (shuffle.operation !== 'join') return [];
    const uncastable = sides.reduce((rows, side) => rows + side.profile.uncastableRows, 0);
    const merges = sides.some((side) => side.profile.castMergesKeys);
    return shuffle.keyTypes.flatMap((type, at) => {
      const [left, right] = [shuffle.left.key[at]!, shuffle.right.key[at]!];
      if (sameType(left.type, right.type)) return [];
      const isParsed = left.type.kind === 'string' || right.type.kind === 'string';
      const mayMerge = losesDigits(left.type, type) || losesDigits(right.type, type);
      const sentences = [
        `${left.name} is ${typeName(left.type)} on the left and ${typeName(right.type)} on the right; Spark compares them as ${typeName(type)}.`,
        merges &&
          (isParsed || mayMerge) &&
          'Distinct ids collapse into one in the cast, and match the wrong rows.',
        !merges && mayMerge && 'Long ids lose digits in that type, so distinct ones can collapse.',
        isParsed &&
          uncastable > 0 &&
          `${counted(uncastable, 'row')} cannot be cast, and will ${settings.ansi ? 'fail the job under ANSI mode' : 'get a null key'}.`,
      ];
      return [
        {
          message: sentences.filter(Boolean).join(' '),
          advice: 'Cast one side yourself, so that the choice is yours.',
        },
      ];
    });
  },
};
