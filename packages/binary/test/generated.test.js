import { engine } from '../dist/engine/engine.js';
import './suite/index.js';

engine.warmUpBytes = 0;
