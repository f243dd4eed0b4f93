// Compiles each src/**/name.wat into name-wasm.ts beside it, so that a build needs no assembler.
//
// A global with a constant value is replaced by that value, so its name costs nothing at run time
// and may also follow `offset=`. An exported one is written to name-wasm.ts for TypeScript, and
// other .wat files may import it from "constants".
import { readFileSync, writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import { pathToFileURL } from 'node:url';
import { globSync } from 'tinyglobby';
import loadWabt from 'wabt';

const CONSTANT = /\(global \$(\w+) (\(export "\w+"\) )?(i32|i64) \(\3\.const (\S+)\)\)/g;
const IMPORTED = /\(import "constants" "(\w+)" \(global \$\1 i32\)\)/g;

interface Constant {
  readonly name: string;
  readonly isExported: boolean;
  readonly type: string;
  readonly value: string;
}

const constantsIn = (text: string): Constant[] =>
  [...text.matchAll(CONSTANT)].map(([, name, exported, type, value]) => {
    return { name: name!, isExported: exported !== undefined, type: type!, value: value! };
  });

function withValues(text: string, shared: readonly Constant[]): string {
  const imported = [...text.matchAll(IMPORTED)].map(([, name]) => name);
  const known = [...constantsIn(text), ...shared.filter(({ name }) => imported.includes(name))];
  return known.reduce(
    (code, { name, type, value }) =>
      code
        .replaceAll(`(global.get $${name})`, `(${type}.const ${value})`)
        .replaceAll(`offset=$${name} `, `offset=${value} `),
    text.replace(CONSTANT, '').replace(IMPORTED, ''),
  );
}

export async function compiledModules(): Promise<{ path: string; code: string }[]> {
  const wabt = await loadWabt();
  const sources = globSync('src/**/*.wat').map((source) => {
    const text = readFileSync(source, 'utf8');
    return { source, text, exported: constantsIn(text).filter(({ isExported }) => isExported) };
  });
  const shared = sources.flatMap(({ exported }) => exported);
  return sources.map(({ source, text, exported }) => {
    const module = wabt.parseWat(source, withValues(text, shared), { simd: true });
    module.validate();
    const binary = Buffer.from(module.toBinary({}).buffer).toString('base64');
    const lines = [
      `// Generated from ${basename(source)} by test/tools/build-wasm.ts.`,
      ...exported.map(({ name, value }) => `export const ${name} = ${Number(value) | 0};`),
      `export const WASM_BASE64 =\n  '${binary}';\n`,
    ];
    return { path: source.replace(/\.wat$/, '-wasm.ts'), code: lines.join('\n') };
  });
}

if (import.meta.url === pathToFileURL(process.argv[1] ?? '').href) {
  for (const { path, code } of await compiledModules()) writeFileSync(path, code);
}
