import { render, useApp, useInput, type Key } from 'ink';
import { useEffect, useRef, useState, type ReactElement } from 'react';
import type { AnalyzeReport } from '../../contract/analyze-report.js';
import type { WhatIf } from '../../remedies/what-if.js';
import { loadLiveTerminal, type Terminal } from '../text/terminal.js';
import { screenLines, type Scene } from './explorer-screen.js';
import { initialState, press, type ExplorerState } from './explorer-state.js';
import { Lines } from './lines.js';

const ALTERNATE_SCREEN = { enter: '\x1b[?1049h\x1b[H', leave: '\x1b[?1049l' };

interface Props {
  readonly report: AnalyzeReport;
  readonly whatIf: WhatIf;
  readonly terminal: Terminal;
}

/** Keys pressed in quick succession arrive as one string. */
function keyNames(input: string, key: Key): string[] {
  const named = Object.entries({
    left: key.leftArrow || (key.tab && key.shift),
    right: key.rightArrow,
    up: key.upArrow,
    down: key.downArrow,
    'page-up': key.pageUp,
    'page-down': key.pageDown,
    tab: key.tab,
    enter: key.return,
    escape: key.escape,
    backspace: key.backspace || key.delete,
  }).find(([, isPressed]) => isPressed);
  if (named) return [named[0]];
  return key.ctrl || key.meta ? [] : [...input].map((one) => (/[\r\n]/.test(one) ? 'enter' : one));
}

function toScene(state: ExplorerState, { report, whatIf }: Props, last?: Scene): Scene {
  const asked = ['candidate', 'partitions', 'strategy'] as const;
  if (last && asked.every((part) => last.state[part] === state[part])) return { ...last, state };
  const answer = whatIf(state.candidate, state.partitions, state.strategy);
  const rows = 'refused' in answer ? [] : answer.rows;
  const order = [...rows.keys()].sort((a, b) => rows[b]! - rows[a]!);
  return { analyses: report.analyses, state, answer, order };
}

function Explorer(props: Props & { readonly first: Scene }): ReactElement {
  const { stdout } = process;
  const { exit } = useApp();
  const [scene, setScene] = useState(props.first);
  // Several keys can arrive before React draws again.
  const latest = useRef(scene);
  useEffect(() => {
    const redraw = (): void => setScene({ ...latest.current });
    stdout.on('resize', redraw);
    return () => void stdout.off('resize', redraw);
  }, [stdout]);
  useInput((input, key) => {
    try {
      for (const name of keyNames(input, key)) {
        if (name === 'q') return exit();
        const { state, analyses, order } = latest.current;
        latest.current = toScene(press(state, name, analyses, order.length), props, latest.current);
      }
      setScene(latest.current);
    } catch (error) {
      exit(error);
    }
  });
  const [width, height] = [Math.max(20, stdout.columns || 80), Math.max(4, stdout.rows || 24)];
  return <Lines lines={screenLines(scene, width, height - 1, props.terminal)} />;
}

/** Takes over the terminal until the user quits. */
export async function showExplorer(report: AnalyzeReport, whatIf: WhatIf): Promise<void> {
  const props = { report, whatIf, terminal: await loadLiveTerminal(process.stdout) };
  const first = toScene(initialState(report.cluster.partitions), props);
  process.stdout.write(ALTERNATE_SCREEN.enter);
  const app = render(<Explorer {...props} first={first} />, { patchConsole: false });
  const quit = (): void => app.unmount();
  process.on('SIGTERM', quit).on('SIGINT', quit);
  try {
    await app.waitUntilExit();
  } finally {
    process.off('SIGTERM', quit).off('SIGINT', quit);
    process.stdout.write(ALTERNATE_SCREEN.leave);
  }
}
