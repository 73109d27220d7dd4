// The library's public surface. What is exported here keeps working in every later release.
export { AsfError } from './asf/error.js';
