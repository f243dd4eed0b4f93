// URLs as java.net.URI reads them, which is far stricter than JavaScript's URL.
import { sparkFailure } from '../../../../codegen/duckdb/failure.js';
import { regexpExtractAll } from './regex.js';

const ILLEGAL = /[\p{Cc}\p{Z}"<>\\^`{|}]|%(?![\da-fA-F]{2})|#.*#/u;
const PARTS = /^(?:([^:/?#]*):)?((?:\/\/([^/?#]*))?([^?#]*)(?:\?([^#]*))?)(?:#(.*))?$/;
const SERVER = /^(?:([^@[\]]*)@)?(\[[\da-fA-F.]*:[\da-fA-F:.]+\]|[a-zA-Z\d.-]+)(?::(\d*))?$/;
const MAX_PORT = 2 ** 31 - 1;

function isHost(host: string): boolean {
  if (host.startsWith('[')) return true;
  if (/^\d+(\.\d+){3}$/.test(host)) return host.split('.').every((part) => Number(part) < 256);
  const labels = host.replace(/\.$/, '').split('.');
  return (
    labels.every((label) => /^(?!-).+(?<!-)$/.test(label)) &&
    (labels.length === 1 || /^\D/.test(labels.at(-1)!))
  );
}

/** By the names that parse_url takes; null for a URL that Java refuses. */
function readUrl(url: string): Record<string, string | undefined> | null {
  if (ILLEGAL.test(url)) return null;
  const [, PROTOCOL, body, authority, PATH, QUERY, REF] = PARTS.exec(url)!;
  if (PROTOCOL !== undefined) {
    if (!/^[a-zA-Z][a-zA-Z\d+.-]*$/.test(PROTOCOL) || body === '') return null;
    if (!body!.startsWith('/')) return { PROTOCOL, REF };
  }
  // An authority that is no host and port, such as one with `_`, is still legal.
  const server = SERVER.exec(authority ?? '');
  const [, USERINFO, HOST] =
    server && isHost(server[2]!) && Number(server[3] ?? 0) <= MAX_PORT ? server : [];
  if (/[[\]]/.test(HOST ? PATH! : (authority ?? '') + PATH)) return null;
  if (body === '//' && REF === undefined) return null;
  const FILE = QUERY === undefined ? PATH : `${PATH}?${QUERY}`;
  return { PROTOCOL, AUTHORITY: authority || undefined, USERINFO, HOST, PATH, QUERY, REF, FILE };
}

export function parseUrl(url: string, part: string, isStrict: boolean): string | null {
  const parts = readUrl(url);
  if (!parts && isStrict) throw sparkFailure(`parse_url() met an invalid URL: ${url.slice(0, 80)}`);
  return parts && Object.hasOwn(parts, part) ? (parts[part] ?? null) : null;
}

/** Spark takes the key as a regular expression. */
export function urlParameter(url: string, key: string, isStrict: boolean): string | null {
  const query = parseUrl(url, 'QUERY', isStrict);
  return query === null ? null : (regexpExtractAll(query, `(&|^)${key}=([^&]*)`, 2)[0] ?? null);
}

export function urlDecode(text: string, isStrict: boolean): string | null {
  if (/%(?![\da-fA-F]{2})/.test(text)) {
    if (isStrict) throw sparkFailure('url_decode() met a % without two hex digits');
    return null;
  }
  return text
    .replaceAll('+', ' ')
    .replace(/(?:%..)+/g, (run) => Buffer.from(run.replaceAll('%', ''), 'hex').toString());
}
