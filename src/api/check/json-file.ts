import { readFileSync } from 'node:fs';
import { errorCode, InputError, errorMessage } from '../../errors.js';

/** Undefined when the file is missing or blank. */
export function readJson(path: string): unknown {
  let text;
  try {
    text = readFileSync(path, 'utf8')
      .replace(/^\uFEFF/, '')
      .trimEnd();
  } catch (error) {
    if (errorCode(error) === 'ENOENT') return undefined;
    throw new InputError(`${path} cannot be read: ${errorMessage(error)}.`);
  }
  try {
    return text === '' ? undefined : JSON.parse(text);
  } catch (error) {
    // The parser's own message quotes the text, which may hold a key or a password.
    const position = /position (\d+)/.exec(errorMessage(error))?.[1];
    const line = position && ` (line ${text.slice(0, Number(position)).split('\n').length})`;
    throw new InputError(
      `${path} is not valid JSON${line ?? ''}. Look for a stray comma, a comment or a merge conflict.`,
    );
  }
}
