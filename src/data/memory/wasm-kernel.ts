const WASM_PAGE_BYTES = 65_536;

export interface Kernel<Exports> {
  readonly exports: Exports;
  readonly memory: Uint8Array;
}

const compiled = new Map<string, WebAssembly.Module>();

/**
 * An instance of one of our .wat modules, with a memory that never grows. Growing detaches the old
 * buffer, and after the first detached buffer V8 checks every typed array access in the thread.
 */
export function createKernel<Exports>(
  base64: string,
  bytes: number,
  constants: Readonly<Record<string, number>> = {},
): Kernel<Exports> {
  const memory = new WebAssembly.Memory({ initial: Math.ceil(bytes / WASM_PAGE_BYTES) });
  const module = compiled.get(base64) ?? new WebAssembly.Module(Buffer.from(base64, 'base64'));
  compiled.set(base64, module);
  const { exports } = new WebAssembly.Instance(module, { host: { memory, ...constants } });
  return { exports: exports as Exports, memory: new Uint8Array(memory.buffer) };
}
