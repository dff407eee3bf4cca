// What a project's config says, as far as its text shows. It only chooses the advice to print, so it is not run.
import { readText } from '../editing/project-files';

export const SERIAL_FIRST =
  'Playwright starts projects in order. If one with few workers is last, the other workers are idle while it runs.';

export function readConfig(folder: string, name: string) {
  // Comments go, and strings stay: an address holds two slashes, and a glob a slash and a star.
  const code = readText(folder, name).replace(/(['"`])(?:\\.|.)*?\1|\/\/.*|\/\*[^]*?\*\//g, (match, quote) => {
    return quote ? match : '';
  });
  const projects = projectsIn(code);
  const outsideProjects = projects.reduce((rest, project) => rest.replace(project, ''), code);
  const hasLimit = projects.map((project) => /\bworkers\s*:/.test(project));
  const firstUnlimited = hasLimit.indexOf(false);
  return {
    mentions: (word: string) => new RegExp(`\\b${word}\\b`).test(code),
    /** Always, or under a condition, as in `process.env.CI ? 1 : undefined`. */
    hasOneWorker: /\bworkers\s*:([^,\n]*[?:])?\s*1\b/.test(outsideProjects),
    /** Some project has a `workers` limit. */
    hasSerialProject: hasLimit.includes(true),
    listsSerialLate: firstUnlimited >= 0 && hasLimit.includes(true, firstUnlimited),
  };
}

/** The text of each entry of `projects`, without those that others depend on, which run first anyway. */
function projectsIn(code: string): string[] {
  const list = /\bprojects\s*:\s*\[([^]*)/.exec(code)?.[1] ?? '';
  const projects: string[] = [];
  let depth = 0;
  for (const character of list) {
    if (character === '{' && depth === 0) projects.push('');
    if ('{['.includes(character)) depth++;
    else if ('}]'.includes(character) && --depth < 0) break;
    if (depth > 0 && projects.length > 0) projects[projects.length - 1] += character;
  }
  const dependencies = (code.match(/\bdependencies\s*:\s*\[[^\]]*/g) ?? []).join();
  return projects.filter((project) => !dependencies.includes(/\bname\s*:\s*(['"].*?['"])/.exec(project)?.[1] ?? '\0'));
}
