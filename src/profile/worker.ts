import { serve } from '../pool/serve.js';
import { scanHandlers } from './passes/pass-reader.js';

serve(scanHandlers());
