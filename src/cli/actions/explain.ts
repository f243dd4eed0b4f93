import { MANUAL } from '../../api/manual.js';
import { didYouMean, InputError } from '../../errors.js';
import { renderManual } from '../../report/manual.js';
import { checkOutput, deliver, resolveFormat, resolvePage, type OutputFlags } from '../output.js';

export function runExplain(name: string | undefined, flags: OutputFlags): void {
  checkOutput(flags, []);
  const entries = MANUAL.filter(({ id }) => name === undefined || id === name.toLowerCase());
  if (entries.length === 0) {
    const ids = MANUAL.map(({ id }) => id);
    const hint = didYouMean(name!, ids) || ' skewdoc explain lists them.';
    throw new InputError(`There is no rule or strategy "${name}".${hint}`);
  }
  const format = resolveFormat(flags);
  if (format !== 'text' && format !== 'markdown' && format !== 'json') {
    throw new InputError(`explain prints text, markdown or json, not ${format}.`);
  }
  deliver(renderManual(entries, format, resolvePage(flags).columns), flags);
}
