import { Saves } from './saves.ts';

export class Views<T, Async extends boolean> extends Saves<T, Async> {}
