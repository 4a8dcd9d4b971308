import { expect, it } from "vitest";
import { describeError, maskShownValue } from "../../dist/records/rules.js";

it("hides the digits of a field's value, and keeps the field's position", () => {
  const message = describeError({ label: "code (7-11)", personal: false }, "A4567", "is not a number", "Use 5 digits.");
  expect(message).toContain("A4567");
  expect(maskShownValue(message)).toBe(message.replace("A4567", "A****"));
});
