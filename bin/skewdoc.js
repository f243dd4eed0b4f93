#!/usr/bin/env node
import module from 'node:module';
import { fileURLToPath } from 'node:url';

// From Node 22.8 this spares each run compiling the bundle. It does nothing in a read-only install.
module.enableCompileCache?.(fileURLToPath(new URL('../dist/cache', import.meta.url)));
await import('../dist/js/cli.js');
