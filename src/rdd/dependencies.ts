import { FileSources } from './sources.ts';

export class Dependencies extends FileSources {}
