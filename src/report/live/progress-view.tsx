import { render } from 'ink';
import type { ReactElement } from 'react';
import { blockLines } from '../text/page.js';
import { loadLiveTerminal } from '../text/terminal.js';
import type { Activity } from './activity.js';
import { Lines } from './lines.js';

const FRAME_MS = 100;

/** Draws on stderr until the function it returns is called, which leaves no trace. */
export async function showActivity(activity: Activity): Promise<() => Promise<void>> {
  const { stderr } = process;
  const terminal = await loadLiveTerminal(stderr);
  const frame = (): ReactElement => {
    const width = Math.max(20, (stderr.columns || 80) - 1);
    const lines = activity
      .blocks(performance.now())
      .flatMap((block) => blockLines(block, width, terminal));
    // ink clears the whole screen for a frame as tall as the window.
    return <Lines lines={lines.slice(0, Math.max(1, (stderr.rows || 24) - 2))} />;
  };
  // With no input hook the terminal stays in its usual mode, where Ctrl-C raises SIGINT.
  const app = render(frame(), { stdout: stderr, exitOnCtrlC: false, patchConsole: false });
  const timer = setInterval(() => app.rerender(frame()), FRAME_MS).unref();
  return async () => {
    clearInterval(timer);
    const exited = app.waitUntilExit();
    app.rerender(null);
    app.unmount();
    await exited;
  };
}
