import { parseArgs, type ParseArgsConfig } from 'node:util';
import { messageOf } from '../errors/messages';

/** Node's `parseArgs`, with the command's usage under any error. For `--help`, it prints the usage and ends the process. */
export function parseArguments<const Config extends ParseArgsConfig>(usage: string, config: Config) {
  if (config.args?.some((argument) => argument === '--help' || argument === '-h')) {
    console.log(usage);
    process.exit(0);
  }
  try {
    return parseArgs(config);
  } catch (cause) {
    throw new Error(`${messageOf(cause)}\n${usage}`, { cause });
  }
}
