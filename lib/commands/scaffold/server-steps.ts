// What is left to do by hand after --server-per-worker, as far as the project's text shows.
import path from 'node:path';
import { firstOf } from '../../errors/messages';
import { developmentServerIn, killsOf, sharedOutputOf } from '../../servers/start-risks';
import { assignmentsIn, type Script, scriptsOf } from '../../servers/start-scripts';
import { listSources, readText } from '../editing/project-files';
import { section } from './lists';
import type { Wrapped } from './wrap-config';

const MOST_LINES = 15;
const DATA_VARIABLE = /(^|_)(DB|DATA|DATABASE|SQLITE|STORAGE|UPLOADS?)(_(PATH|FILE|FILENAME|DIR|URL))?$/;
const LOCAL_URL = /(?<=\b(?:http|ws)s?:\/\/(?:localhost|127\.0\.0\.1):)\d+/g;

/** `page` is the manual's page on servers. */
export function serverSteps(folder: string, configName: string, wrapped: Wrapped, page: string): string[] {
  const { commands, ports, hadWebServer } = wrapped;
  const configDir = path.dirname(path.join(folder, configName));
  const entries = commands.map(({ command, cwd, env }) => ({
    env,
    own: scriptsOf(command, path.resolve(configDir, cwd)),
  }));
  const scripts = entries.flatMap(({ own }) => own);
  const fixedData = entries
    .flatMap(({ own, env }) => assignmentsIn(own, env))
    .filter(({ name }) => DATA_VARIABLE.test(name))
    .map(
      ({ by, name, value }) => `${ownValue(name, value)}\n  ${by} sets ${name} for all servers, so remove it there.`,
    );
  const examples = [
    'for files or SQLite, such as:  DATA_DIR: folder',
    'for a database, such as:       DATABASE_URL: `postgres://localhost/${id}`',
  ];
  return [
    section(
      `Tell the application where its data is, or all servers will share it. In ${configName}, add to "env":`,
      fixedData.length > 0 ? [...new Set(fixedData)] : examples,
    ) + `\nTake folder or id from beside port. A database also needs seed, copyData and removeData:\n  ${page}`,
    hadWebServer
      ? 'If the command also builds or migrates, move those parts to the options "build" and "seed", which run once.'
      : 'The config had no webServer. Replace "npm start" with the command that starts the application.',
    ...killsOf(scripts),
    ...portSteps(folder, ports, scripts, page),
    ...sharedOutputOf(scripts),
  ];
}

/** The old value may be a URL with a password, so only a file's name is repeated. */
function ownValue(variable: string, value: string): string {
  if (/^(?!file:|sqlite:)\w+:\/\//.test(value)) return `${variable}, with id as the name of the database`;
  const [, scheme = '', file = ''] = /^(file:|sqlite:\/{0,3})?(?:.*?([\w-]+\.[a-z]\w*)$)?/.exec(value) ?? [];
  return `${variable}: ${scheme || file ? `\`${scheme}\${folder}/${file || 'test.db'}\`` : 'folder'}`;
}

function portSteps(folder: string, ports: string[], scripts: Script[], page: string): string[] {
  const lines = [...listSources(folder), 'package.json', '.env'].flatMap((name) =>
    readText(folder, name)
      .split('\n')
      .flatMap((text, at) => (/^\s*(\/\/|#|\*)/.test(text) ? [] : { text, place: `${name}:${at + 1}` })),
  );
  const placesOf = (wanted: string[]) => {
    if (wanted.length === 0) return [];
    const written = new RegExp(`(?:localhost:|127\\.0\\.0\\.1:|port\\W{1,4}|-p )(${wanted.join('|')})\\b`, 'i');
    const places = lines.flatMap(({ text, place }) => {
      const port = written.exec(text)?.[1];
      return port ? `${place}  ${port}` : [];
    });
    return firstOf(places, MOST_LINES);
  };
  const others = lines.flatMap(({ text }) => text.match(LOCAL_URL) ?? []).filter((port) => !ports.includes(port));
  return [
    section(
      'These lines have the old port. The application must listen on PORT, and tests must use baseURL:',
      placesOf(ports),
    ),
    developmentServerIn(scripts) === 'Vite'
      ? `Vite does not read PORT by itself. See "A front end and an API" in:\n  ${page}`
      : '',
    section(
      "These lines have another port. If the suite starts that server too, add a variable such as API_PORT: port('api')\n" +
        'to "env", and read it in the lines that the tests and the application run:',
      placesOf([...new Set(others)]),
    ),
  ];
}
