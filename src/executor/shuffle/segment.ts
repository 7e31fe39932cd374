// A segment is what one map task wrote for one partition: frames end to end, so segments can be joined as they are.
export { decodeFrames as decodeSegments } from '../spill/frames.ts';
