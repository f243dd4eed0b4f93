// Far above real use. They bound the memory and time that a damaged file can take.
export const MAX_RECORD_BYTES = 64 << 20;
export const MAX_TEXT_COLUMNS = 20_000;
export const MAX_JSON_DEPTH = 100;
export const MAX_ARROW_METADATA_BYTES = 64 << 20;
export const MAX_ARROW_BUFFER_BYTES = 2 ** 31 - 1;
