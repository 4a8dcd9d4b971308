/** A file's stored measures, by name. */
export const measuresOf = (site, file) =>
  Object.fromEntries(
    site.query("select name, value from file_measures where file_id = ?", file.id).map((row) => [row.name, row.value]),
  );
