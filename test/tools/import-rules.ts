// Who may import whom in src/; docs/architecture.md has the reasons.
import { posix } from 'node:path';

const BASE = ['contract/', 'spark/'];
const READING = [...BASE, 'pool/', 'data/'];
/** A Plan and what follows from it, without the strategies that make one. */
const PLAN = ['remedies/plan.', 'remedies/plan-facts.'];
const PROFILE = ['profile/profile.', 'profile/figure.'];
const WORK = [...READING, 'query/', 'planner/', 'profile/', 'diagnose/', 'remedies/', 'engine/'];
const BELOW_API = [
  ...WORK,
  'rewrites/',
  'codegen/',
  'editor/',
  'cluster/',
  'backends/',
  'eventlog/',
  'gate/',
];

interface Rule {
  /** Starts of the paths that it may import, and of those that it may take only types from. */
  values: string[];
  types?: string[];
  isPure?: true;
}

const RULES: Record<string, Rule> = {
  contract: { values: [], isPure: true },
  spark: { values: ['contract/terms.'], isPure: true },
  pool: { values: [], types: ['contract/'] },
  data: { values: READING },
  query: { values: [...BASE, 'data/'], isPure: true },
  planner: { values: [...BASE, 'query/'], isPure: true },
  profile: { values: READING },
  diagnose: {
    values: ['contract/terms.', 'spark/', 'query/column-roles.', ...PROFILE],
    isPure: true,
  },
  remedies: { values: ['contract/terms.', 'spark/', ...PROFILE, 'diagnose/'], isPure: true },
  engine: { values: [...READING, 'query/', ...PLAN] },
  rewrites: { values: [...BASE, 'query/', ...PLAN], isPure: true },
  codegen: { values: [...BASE, 'query/', 'rewrites/', ...PLAN], isPure: true },
  editor: { values: [...BASE, 'query/', 'planner/', 'rewrites/', 'codegen/'], isPure: true },
  cluster: { values: [...READING, ...PROFILE, ...PLAN, 'engine/', 'codegen/'] },
  backends: {
    values: [...READING, ...PLAN, 'query/', 'profile/', 'engine/', 'codegen/', 'cluster/'],
    types: ['planner/planned-query.'],
  },
  eventlog: { values: READING },
  gate: { values: [...BASE, 'diagnose/severity.'], isPure: true },
  api: { values: BELOW_API },
  report: { values: BASE, types: ['remedies/what-if.'] },
  cli: { values: [...BELOW_API, 'api/', 'report/'] },
};

const IMPORT = /(?:\b(?:import|export)\s+(type\s)?[^'";]*?from\s+|\bimport\s*\(?\s*)'([^']+)'/g;
const topFolder = (path: string) => (path.includes('/') ? path.split('/')[0]! : null);
const asImported = (file: string) => file.replace(/\.tsx?$/, '.js');

function listImports(file: string, source: string) {
  return [...source.matchAll(IMPORT)].map(([, isType, from]) => ({
    isType: Boolean(isType),
    from: from!,
    target: from!.startsWith('.') ? posix.join(posix.dirname(file), from!) : null,
  }));
}

function wrongWay(file: string, source: string): string[] {
  const folder = topFolder(file);
  if (file === 'index.ts') return [];
  // The other files directly in src/ are open to all but contract/, so they may import no folder.
  const rule = folder === null ? { values: [] } : RULES[folder];
  if (!rule) return [`src/${folder} has no import rule`];
  return listImports(file, source).flatMap(({ isType, from, target }) => {
    if (target === null)
      return rule.isPure && from.startsWith('node:')
        ? `src/${file} is pure, but imports ${from}`
        : [];
    const isShared = topFolder(target) === null && target !== 'index.js' && folder !== 'contract';
    const allowed = [`${folder}/`, ...rule.values, ...((isType && rule.types) || [])];
    return isShared || allowed.some((start) => target.startsWith(start))
      ? []
      : `src/${file} must not import ${from}`;
  });
}

/** Types and lazy imports count too. */
function cycles(sources: Record<string, string>): string[] {
  const files = new Map(Object.keys(sources).map((file) => [asImported(file), file]));
  const visited = new Set<string>();
  const visit = (file: string, path: string[]): string[] => {
    if (path.includes(file))
      return [`cycle: ${[...path.slice(path.indexOf(file)), file].join(' → ')}`];
    if (visited.has(file)) return [];
    visited.add(file);
    return listImports(file, sources[file]!)
      .flatMap(({ target }) => files.get(target ?? '') ?? [])
      .flatMap((next) => visit(next, [...path, file]));
  };
  return Object.keys(sources).flatMap((file) => visit(file, []));
}

/** `sources` has each file's text, by its path within src/. */
export function importFaults(sources: Record<string, string>): string[] {
  return [...Object.entries(sources).flatMap((entry) => wrongWay(...entry)), ...cycles(sources)];
}
