// SET and RESET, whose values are raw text and not SQL.
import { TIME_ZONE } from '../../spark/settings.js';
import { isTimeZone } from '../../spark/time-zone.js';
import { QueryError, type Span } from '../span.js';

export interface Assignment {
  readonly name: string;
  readonly value: string;
}

const DATABRICKS_NAMES = new Map([
  ['ansi_mode', 'spark.sql.ansi.enabled'],
  ['timezone', TIME_ZONE],
]);

function timeZone(written: string, span: Span): Assignment {
  const zone = /^(['"])(.*)\1$/.exec(written)?.[2];
  if (zone !== undefined && isTimeZone(zone)) return { name: TIME_ZONE, value: zone };
  throw new QueryError(
    "SET TIME ZONE needs a region or an offset in quotes, such as 'Europe/Paris' or '+02:00'.",
    span,
  );
}

/** `text` is what follows SET. Null where the statement only shows a setting. */
export function readAssignment(text: string, span: Span): Assignment | null {
  const zone = /^time\s+zone\s/i.exec(text);
  if (zone) return timeZone(text.slice(zone[0].length).trim(), span);
  if (/^var(iable)?\s+[^\s=]/i.test(text))
    throw new QueryError(
      'Session variables are not read. Write ${name} in the query, and pass --var name=VALUE.',
      span,
    );
  const equals = text.indexOf('=');
  if (equals < 0) return null;
  const bare = (part: string): string => part.trim().replace(/^`(.*)`$/s, '$1');
  const [name, value] = [bare(text.slice(0, equals)), bare(text.slice(equals + 1))];
  const setting = DATABRICKS_NAMES.get(name.toLowerCase());
  return setting ? { name: setting, value: value.replace(/^'(.*)'$/, '$1') } : { name, value };
}
