// Functions that pick values out of JSON text.
import { readJsonPath, type PathStep } from '../../../../query/builtins/patterns/json-path.js';
import { jsonText, readJson, writeJson, type Json } from './json-reader.js';
import { remembered } from './remembered.js';

/** Below a `[*]` strings keep their quotes, and below `[*][*]` arrays are spread. */
type Style = 'bare' | 'quoted' | 'spread';

const pathOf = remembered(readJsonPath);

/** The texts that the path finds. Spark drops the brackets of an outermost `[*]` with one hit. */
function find(json: Json, path: readonly PathStep[], style: Style): string[] {
  const [step, ...rest] = path;
  if (!step) {
    if (style === 'spread' && json?.kind === 'array')
      return json.items.flatMap((item) => find(item, [], style));
    return [style === 'bare' ? jsonText(json) : writeJson(json)];
  }
  if (step.kind === 'key') {
    for (const [key, value] of json?.kind === 'object' ? json.entries : []) {
      const found = key === step.name && value !== null ? find(value, rest, style) : [];
      if (found.length > 0) return found;
    }
    return [];
  }
  if (json?.kind !== 'array') return [];
  const isBeforeEach = rest[0]?.kind === 'each';
  if (step.kind === 'index') {
    const item = json.items[step.index];
    return item === undefined ? [] : find(item, rest, isBeforeEach ? 'quoted' : style);
  }
  const hits = json.items
    .map((item) =>
      isBeforeEach
        ? find(item, rest.slice(1), 'spread')
        : find(item, rest, style === 'bare' ? 'quoted' : style),
    )
    .filter((found) => found.length > 0);
  if (hits.length === 0) return [];
  const text = hits.flat().join(',');
  return [hits.length === 1 && !isBeforeEach && style !== 'quoted' ? text : `[${text}]`];
}

export function getJsonObject(text: string, path: string): string | null {
  const [json, steps] = [readJson(text), pathOf(path)];
  return json === undefined || !steps ? null : (find(json, steps, 'bare')[0] ?? null);
}

/** One column of json_tuple, in which the last of a repeated key wins. */
export function jsonField(text: string, name: string): string | null {
  const json = readJson(text);
  if (json?.kind !== 'object') return null;
  const entry = json.entries.findLast(([key, value]) => key === name && value !== null);
  return entry ? jsonText(entry[1]) : null;
}

export function jsonArrayLength(text: string): number | null {
  const json = readJson(text);
  return json?.kind === 'array' ? json.items.length : null;
}

export function jsonObjectKeys(text: string): string[] | null {
  const json = readJson(text);
  return json?.kind === 'object' ? json.entries.map(([key]) => key) : null;
}
