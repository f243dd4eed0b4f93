import { BOOLEAN, INTEGER, VARCHAR } from '@duckdb/node-api';
import type { RowFunctions } from '../row-function.js';
import { shapeJson } from '../scalars/from-json.js';
import {
  getJsonObject,
  jsonArrayLength,
  jsonField,
  jsonObjectKeys,
} from '../scalars/json-lookup.js';
import { parseUrl, urlDecode, urlParameter } from '../scalars/url.js';
import { givingText, givingTexts } from './text.js';

export const JSON_AND_URLS: RowFunctions = {
  spark_get_json_object: givingText(getJsonObject, VARCHAR, VARCHAR),
  spark_json_field: givingText(jsonField, VARCHAR, VARCHAR),
  spark_json_array_length: { takes: [VARCHAR], gives: INTEGER, compute: jsonArrayLength },
  spark_json_object_keys: givingTexts(jsonObjectKeys, VARCHAR),
  spark_shape_json: givingText(shapeJson, VARCHAR, VARCHAR),
  spark_parse_url: givingText(parseUrl, VARCHAR, VARCHAR, BOOLEAN),
  spark_url_parameter: givingText(urlParameter, VARCHAR, VARCHAR, BOOLEAN),
  spark_url_decode: givingText(urlDecode, VARCHAR, BOOLEAN),
};
