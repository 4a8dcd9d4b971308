/** A file's stored measures, by name. */
export const measuresOf = (site, file) =>
  Object.fromEntries(
    site.query("select name, value from file_measures where file_id = ?", file.id).map((row) => [row.name, row.value]),
  );

/** Has the file that `send` sends held, and returns its preview. The partner's later files would wait behind it. */
export async function previewOf(site, partner, send) {
  site.configure((config) => (config.partners.find(({ id }) => id === partner).hold = { always: true }));
  const { id } = await send();
  return JSON.parse(site.query("select judgement from holds where file_id = ?", id)[0].judgement).preview;
}
