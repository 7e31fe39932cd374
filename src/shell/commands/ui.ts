import { driverService } from '../../plan/driver-api.ts';
import { localPagesService } from '../../plan/web-api.ts';
import type { Command } from './command.ts';

export const uiCommand: Command = {
  name: 'ui',
  summary: "serve the application's web pages, and say where",
  details: "They are served on the driver's machine, to that machine only, and on YARN through its web proxy as well.",
  isSaved: false,
  run(_, { thread: { link }, say }) {
    say(`On the driver's machine:  ${link.callSync(localPagesService, 'open', undefined)}`);
    const { uiUrl } = link.callSync(driverService, 'application', undefined);
    if (uiUrl) say(`Through YARN:             ${uiUrl}`);
  },
};
