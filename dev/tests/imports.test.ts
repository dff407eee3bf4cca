import { existsSync, readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from '@playwright/test';
import { repository } from '../harness/processes';

const lib = path.join(repository, 'lib');

/** Imports of types count too: a reader has to follow those as well. */
function importsOf(file: string): string[] {
  const sources = readFileSync(path.join(lib, file), 'utf8').matchAll(/(?:from |import\()'(\.[^']*)'/g);
  const files = [...sources].map(([, source]) => `${path.join(path.dirname(file), source)}.ts`);
  return files.filter((one) => existsSync(path.join(lib, one)));
}

test('no file of the engine imports another in a circle', () => {
  const files = readdirSync(lib, { recursive: true, encoding: 'utf8' }).filter((file) => file.endsWith('.ts'));
  const [circles, done] = [[] as string[], new Set<string>()];
  const visit = (file: string, trail: string[]) => {
    if (trail.includes(file)) circles.push([...trail.slice(trail.indexOf(file)), file].join(' → '));
    if (done.has(file)) return;
    done.add(file);
    for (const imported of importsOf(file)) visit(imported, [...trail, file]);
  };
  for (const file of files) visit(file, []);
  expect(importsOf('index.ts')).toContain(path.join('fixtures', 'create-test.ts'));
  expect(circles).toEqual([]);
});
