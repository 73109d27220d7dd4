import { formatDuration } from '../../asf/time.js';
import { formatBytes } from '../../asf/units.js';
import type { Attempt } from '../../net/client/options.js';
import { recordStream, type RecordOptions } from '../../net/record/record.js';
import { withoutCredentials } from '../../net/urls.js';
import { defineCommand, jsonFlag, outputFlags, required, timeArgument, usageError } from '../command.js';
import { speedArgument } from '../server-flags.js';
import { print, printJson, reportFailure, showProgress, stopSignal, warn } from '../terminal.js';

function describeAttempt({ url, protocol, result, detail }: Attempt): string {
  return `${protocol} ${url}: ${result}${detail ? `: ${detail}` : ''}`;
}

export default defineCommand({
  summary: 'Save a stream or a playlist as a seekable file; Ctrl+C stops and keeps it',
  operands: 'URL_OR_PLAYLIST',
  flags: {
    ...outputFlags,
    duration: { value: 'TIME', help: 'stop after this much' },
    speed: { value: 'X', help: 'ask for on-demand content at X times real time' },
    proxy: { value: 'URL', help: 'go through this http://, rtsp:// or mmst:// proxy' },
    user: { value: 'NAME', help: 'authenticate as NAME, with the password in $ASFW_PASSWORD or behind a colon' },
    encoding: { value: 'NAME', help: 'the code page of a playlist that is not Unicode' },
    'log-url': { value: 'URL', repeats: true, help: 'also post the client log to this logging URL' },
    'no-log': { help: 'send no client log' },
    verbose: { short: 'v', help: 'report each attempt to connect' },
    ...jsonFlag,
  },
  async run([location = ''], flags) {
    const output = required(flags.output, '-o OUT');
    const durationMs = flags.duration === undefined ? undefined : timeArgument(flags.duration);
    if (durationMs === 0) throw usageError('--duration must be more than 0');
    const [, user, password = process.env.ASFW_PASSWORD ?? ''] = /^([^:]+)(?::(.*))?$/.exec(flags.user ?? '') ?? [];
    const subject = withoutCredentials(location);
    const attempts: Attempt[] = [];
    const options: RecordOptions = {
      ...{ durationMs, force: flags.force, proxy: flags.proxy, encoding: flags.encoding },
      speed: speedArgument(flags.speed),
      credentials: user === undefined ? undefined : { user, password },
      log: !flags['no-log'] && { urls: flags['log-url'] },
      signal: stopSignal(),
      onAttempt(attempt) {
        if (attempt.result === 'trying') return showProgress(describeAttempt(attempt));
        attempts.push(attempt);
        if (flags.verbose) warn(describeAttempt(attempt));
      },
      onProgress: ({ recordedMs, expectedMs, bytes }) =>
        showProgress(
          `${formatDuration(recordedMs)}${expectedMs ? ` of ${formatDuration(expectedMs)}` : ''}, ${formatBytes(bytes)}`,
        ),
    };
    try {
      const recording = await recordStream(location, output, options);
      showProgress('');
      for (const warning of recording.warnings) warn(warning, subject);
      if (recording.ending === 'incomplete') process.exitCode = 1;
      if (flags.json) return printJson({ ...recording, attempts });
      for (const file of recording.files)
        print(`${file.path}: saved ${formatDuration(file.durationMs)}, ${formatBytes(file.bytes)}`);
    } catch (error) {
      reportFailure(error, subject);
    }
  },
});
