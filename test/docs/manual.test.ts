import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it } from 'vitest';
import { STAGES } from '../../src/methods/registry.js';
import { sample, scratch } from '../support/files.js';
import { COMMAND, voxtract } from '../support/programs.js';

function workplace() {
  const folder = scratch();
  symlinkSync(sample(''), join(folder, 'data-samples'));
  const shell = (script) => {
    const whole = `voxtract() { "$NODE" "$COMMAND" "$@"; }\n${script}`;
    const { status, stdout, stderr } = spawnSync('sh', ['-ec', whole], {
      cwd: folder,
      encoding: 'utf8',
      env: { ...process.env, NODE: process.execPath, COMMAND },
    });
    expect(status, stderr).toBe(0);
    return stdout;
  };
  return { folder, shell };
}

// A yaml block is the file that its first line names, and a text block is part of the last command's output.
it.each(readdirSync('docs/tutorials'))('the tutorial %s runs as it is written', (name) => {
  const { folder, shell } = workplace();
  let printed = '';
  for (const [, kind, block] of readFileSync(join('docs/tutorials', name), 'utf8').matchAll(
    /```(\w+)\n(.*?)```/gs,
  )) {
    if (kind === 'yaml') writeFileSync(join(folder, /^# (\S+)/.exec(block)[1]), block);
    if (kind === 'sh') printed = shell(block);
    if (kind === 'text')
      for (const line of block.trim().split('\n')) expect(printed).toContain(line.trim());
  }
  expect(existsSync(join(folder, /^Report: (.*)$/m.exec(printed)[1]))).toBe(true);
});

it.each(STAGES)(
  "the example in $name's help passes a dry run, which writes nothing",
  ({ name, example }) => {
    const { folder, shell } = workplace();
    expect(voxtract([name, '--help']).stdout.replace(/\s+/g, '')).toContain(
      `voxtract ${name} ${example}`.replace(/\s+/g, ''),
    );
    expect(shell(`voxtract ${name} ${example} --output out --dry-run`)).toMatch(
      /(Pairing|Rows):.*Estimate: about .* of memory/s,
    );
    expect(readdirSync(folder)).toEqual(['data-samples']);
  },
);

it('every link between pages leads to a file and a heading', () => {
  const pages = [
    'README.md',
    ...readdirSync('docs', { recursive: true })
      .filter((name) => name.endsWith('.md'))
      .map((name) => join('docs', name)),
  ];
  const headings = (page) =>
    [...readFileSync(page, 'utf8').matchAll(/^#+ (.*)$/gm)].map(([, text]) =>
      text
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const broken = pages.flatMap((page) =>
    [...readFileSync(page, 'utf8').matchAll(/\]\((?!http)([^)#]*)#?([^)]*)\)/g)].flatMap(
      ([link, file, heading]) => {
        const target = file ? join(dirname(page), file) : page;
        return existsSync(target) && (!heading || headings(target).includes(heading))
          ? []
          : `${page}: ${link}`;
      },
    ),
  );
  expect(broken).toEqual([]);
});
