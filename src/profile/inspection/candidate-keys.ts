import type { Dataset } from '../../data/dataset.js';
import type { Context } from '../../pool/context.js';
import { isFloating, isNested, wordsPerValue, type Field } from '../../spark/types.js';
import { eachValue, peek } from './peek.js';

const PLACES = 2;
const SPACE = 0x20;
/** Longer than any id in use: a SHA-512 in hex has 128 characters. */
const MAX_ID_BYTES = 160;
/** "Dallas Fort Worth International" is a name; more words than this make a sentence. */
const MAX_NAME_WORDS = 4;
const MAX_NAME_BYTES = 48;

class TextShape {
  private values = 0;
  private bytes = 0;
  private words = 0;
  private readonly distinct = new Set<number>();

  add(bytes: Uint8Array, start: number, end: number): void {
    let hash = 0;
    this.values++;
    this.words++;
    this.bytes += end - start;
    for (let at = start; at < end; at++) {
      hash = (Math.imul(hash, 31) + bytes[at]!) & 0x3fffffff;
      // Padding is not more words.
      if (at > start && bytes[at - 1] === SPACE && bytes[at] !== SPACE) this.words++;
    }
    this.distinct.add(hash);
  }

  /** Phrases that keep coming back, such as a product's title, are labels and not free text. */
  isFreeText(isBinary: boolean): boolean {
    const [bytes, words] = [this.bytes / this.values, this.words / this.values];
    if (bytes > MAX_ID_BYTES) return true;
    if (isBinary || words < 2) return false;
    if (bytes > MAX_NAME_BYTES && words > MAX_NAME_WORDS) return true;
    return words > MAX_NAME_WORDS && this.distinct.size > this.values / 4;
  }
}

/** The columns that could be keys: no floats, booleans, nested values or free text. */
export async function candidateKeys(dataset: Dataset, context: Context): Promise<Field[]> {
  const flat = dataset.fields.filter(
    ({ type }) => !isNested(type) && !isFloating(type) && type.kind !== 'boolean',
  );
  const texts = flat.filter(({ type }) => wordsPerValue(type) === 0 && type.kind !== 'decimal');
  const shapes = texts.map(() => new TextShape());
  await peek(dataset, texts, PLACES, (columns, rows) => {
    context.signal?.throwIfAborted();
    shapes.forEach((shape, at) => eachValue(columns[at]!, rows, shape.add.bind(shape)));
  });
  const prose = texts.filter(({ type }, at) => shapes[at]!.isFreeText(type.kind === 'binary'));
  return flat.filter((field) => !prose.includes(field));
}
