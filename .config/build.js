// Bundles the command, the library and each folder's worker into dist/js.
// That folder is as deep as src/<folder>, so '../../dist/...' resolves from both.
//
// Node spends about a millisecond on each file that it imports, so start-up is mostly a count of
// files. Each entry is therefore built alone, and what it nearly always needs shares one file.
import { cpSync, existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { dirname, isAbsolute, relative, resolve } from 'node:path';
import { build } from 'esbuild';

/**
 * Small packages that every run loads, and those of a query whose many files are slow to import one
 * by one. The rest stay outside, and load when they are needed.
 */
const BUNDLED = [
  'commander',
  'fastest-levenshtein',
  'hyparquet',
  'chevrotain',
  'lodash-es',
  '@duckdb/node-api',
];
/** Importing CommonJS makes Node parse it for its exports first, which `require` does not. */
const REQUIRED = ['@duckdb/node-bindings'];
const PARQUET = 'src/data/file-formats/parquet/format.ts';

const folders = readdirSync('src');
const entries = [
  { name: 'cli', path: 'src/cli/main.ts', usual: ['src/cli/actions/analyze.ts', PARQUET] },
  { name: 'index', path: 'src/index.ts', usual: [PARQUET] },
  ...folders.map((folder) => ({
    name: `${folder}-worker`,
    path: `src/${folder}/worker.ts`,
    usual: [PARQUET],
  })),
].filter(({ path }) => existsSync(path));

function ownImportsOf(path) {
  const imports = readFileSync(path, 'utf8').matchAll(
    /^(?:import|export) (?!type)[^;]*? from '(\..*)'/gm,
  );
  return [...imports].map(([, imported]) => resolve(dirname(path), imported));
}

/**
 * esbuild makes a file for each set of lazy imports that reach some module. Letting every lazy
 * import reach all of `common` puts those modules in one.
 */
function keepTogether(common) {
  const imports = common.map((path) => `import ${JSON.stringify(resolve(path))};`).join('\n');
  return {
    name: 'keep-together',
    setup(bundler) {
      bundler.onResolve({ filter: /^\./ }, ({ kind, path, resolveDir }) =>
        kind === 'dynamic-import'
          ? { path: relative('.', resolve(resolveDir, path)), namespace: 'lazy' }
          : null,
      );
      bundler.onLoad({ filter: /./, namespace: 'lazy' }, ({ path }) => ({
        contents: `${imports}\nexport * from ${JSON.stringify(resolve(path))};`,
        resolveDir: '.',
      }));
    },
  };
}

const packages = {
  name: 'packages',
  setup(bundler) {
    bundler.onResolve({ filter: /^[\w@]/, namespace: 'file' }, ({ kind, path }) => {
      // The parts of a package, such as @chevrotain/gast, share its licence.
      const names = [path, path.split('/')[0].replace('@', '')];
      if (
        kind === 'entry-point' ||
        isAbsolute(path) ||
        names.some((name) => BUNDLED.includes(name))
      )
        return null;
      const isRequired = kind === 'require-call' || REQUIRED.includes(path);
      return isRequired ? { path, namespace: 'required' } : { path, external: true };
    });
    // An ES module has no `require`. This one also puts off commander's child_process, never used.
    bundler.onLoad({ filter: /./, namespace: 'required' }, ({ path }) => {
      const load = `load(${JSON.stringify(path)})`;
      const lazily = `new Proxy({}, { get: (_, name) => ${load}[name] })`;
      const value = path === 'node:child_process' ? lazily : load;
      return { contents: `import load from 'require'; module.exports = ${value};` };
    });
    bundler.onResolve({ filter: /^require$/, namespace: 'required' }, ({ path }) => ({
      path,
      namespace: 'loader',
    }));
    bundler.onLoad({ filter: /./, namespace: 'loader' }, () => ({
      contents:
        "import { createRequire } from 'node:module'; export default createRequire(import.meta.url);",
    }));
    bundler.onResolve({ filter: /^node:/, namespace: 'loader' }, ({ path }) => ({
      path,
      external: true,
    }));
  },
};

for (const folder of ['dist/js', 'dist/cache']) rmSync(folder, { recursive: true, force: true });
await Promise.all(
  entries.map(({ name, path, usual }) =>
    build({
      entryPoints: { [name]: path },
      outdir: 'dist/js',
      chunkNames: `${name}-[name]-[hash]`,
      bundle: true,
      splitting: true,
      minifyWhitespace: true,
      lineLimit: 200,
      format: 'esm',
      platform: 'node',
      target: 'node20',
      plugins: [keepTogether([...ownImportsOf(path), ...usual]), packages],
      logLevel: 'warning',
      logOverride: { 'ignored-bare-import': 'silent' },
    }),
  ),
);

for (const name of BUNDLED) {
  const licence = readdirSync(`node_modules/${name}`).find((file) => /^licen[cs]e/i.test(file));
  cpSync(
    `node_modules/${name}/${licence}`,
    `dist/licences/${name.replace('@', '').replace('/', '-')}.txt`,
  );
}
for (const folder of folders.filter((name) => existsSync(`src/${name}/assets`))) {
  cpSync(`src/${folder}/assets`, `dist/assets/${folder}`, { recursive: true });
}
