import { flag, integer, list, text } from '../key.ts';

function port(value: string): number {
  if (integer(0)(value) > 65_535) throw new Error('expected a port, from 0 to 65535');
  return Number(value);
}

export const webKeys = {
  'ui.enabled': { parse: flag, default: 'true', doc: "Serve the application's web pages." },
  'ui.port': { parse: port, default: '4040', doc: 'The first port that `:ui` tries; 0 for any.' },
  'ui.retainedJobs': { parse: integer(1), default: '1000', doc: 'Finished jobs that the pages keep.' },
  'ui.retainedStages': { parse: integer(1), default: '1000', doc: 'Stages that the pages keep.' },
  'ui.retainedTasks': { parse: integer(1), default: '100000', doc: 'Finished tasks that the pages keep, in all.' },
  'acls.enable': {
    parse: flag,
    default: 'false',
    aliases: ['ui.acls.enable'],
    doc: 'Show the pages only to the owner and to those in the view and admin lists. With Kerberos the default is true.',
  },
  'ui.view.acls': { parse: list, doc: "Users who may see the pages and YARN's report and logs; `*` for all." },
  'ui.view.acls.groups': { parse: list, doc: 'Groups whose members may.' },
  'admin.acls': { parse: list, doc: 'Users who may see all that, and kill the application in YARN.' },
  'admin.acls.groups': { parse: list, doc: 'Groups whose members may do so.' },
  'eventLog.enabled': { parse: flag, default: 'false', doc: 'Write an event log, for `tshell history`.' },
  'eventLog.dir': {
    parse: text,
    doc: "The folder of event logs. Unset: `tshell-events` in the user's HDFS home on YARN, else `events` in the state folder.",
  },
  'history.fs.logDirectory': { parse: text, doc: 'The folder that `tshell history` serves. Unset: `eventLog.dir`.' },
  'history.ui.port': { parse: port, default: '18080', doc: 'The port of `tshell history`; 0 for any.' },
  'yarn.historyServer.address': {
    parse: text,
    // biome-ignore lint/suspicious/noTemplateCurlyInString: this is the syntax of the setting
    doc: "`host:port` of `tshell history`, where YARN's link leads after the end. `${hadoopconf-KEY}` stands for a Hadoop setting.",
  },
  'yarn.historyServer.allowTracking': {
    parse: flag,
    default: 'false',
    doc: "With `ui.enabled` off, YARN's link leads there while the application runs, too.",
  },
};
