import { YamlText } from "../system/yaml-text.js";

export type { SettingPath } from "../system/yaml-text.js";

export const CONFIG_NAME = "batchdock.yaml";

export class ConfigText extends YamlText {
  constructor(text: string) {
    super(CONFIG_NAME, text, "failsafe");
  }
}
