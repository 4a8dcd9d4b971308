// A table of subpopulations, compiled against a layout.
import { compileExpression, type Expression, type Parameters } from "../../../../records/layout/expression.js";
import type { Layout } from "../../../../records/layout/layout.js";
import type { Row } from "../../../../records/layout/record-layout.js";
import { UserError } from "../../../../system/errors.js";
import { YamlText, type SettingPath } from "../../../../system/yaml-text.js";
import { tableSchema, type TableDefinition } from "./table-schema.js";

interface Condition {
  text: string;
  holds: Expression;
}

/** Report cells that pass or fail together. */
export interface Group {
  name: string;
  /** In hundredths of a percent. */
  tolerance: number;
  cells: { name: string; subpopulations: string[] }[];
}

export class SubpopulationTable {
  readonly names: string[];
  readonly period: TableDefinition["period"];
  readonly identifiedBy: string | undefined;
  readonly groups: Group[];
  private readonly conditions: Condition[] = [];
  /** Each row holds indexes into `conditions`, so a shared condition is evaluated once for each record. */
  private readonly rows: { name: string; needs: number[] }[];

  /** `fileName` is for the messages, which name the line of each mistake. */
  constructor(
    yaml: string,
    readonly fileName: string,
    layout: Layout,
  ) {
    const text = new YamlText(fileName, yaml, "failsafe");
    const definition = text.check(tableSchema, text.contents(), []);
    text.throwProblems();
    if (!definition) throw new Error("The table failed its check without a message.");

    this.period = definition.period;
    this.identifiedBy = definition.identifiedBy;
    this.names = Object.keys(definition.subpopulations);
    this.rows = this.compileRows(definition, layout, text);
    this.groups = Object.entries(definition.groups).map(([name, { tolerance = definition.tolerance, cells }]) => ({
      name,
      tolerance,
      cells: Object.entries(cells).map(([cell, subpopulations]) => ({ name: cell, subpopulations })),
    }));
    this.checkNames(layout, text);
    text.throwProblems();
  }

  /** Every subpopulation that a record fits. In a valid table there is at most one. */
  fitting(row: Row, parameters: Parameters): string[] {
    const met = this.conditionsMet(row, parameters);
    return this.rows.filter(({ needs }) => needs.every((index) => met[index])).map(({ name }) => name);
  }

  /** The first subpopulation with the fewest unmet conditions, and those conditions. */
  nearest(row: Row, parameters: Parameters): { name: string; unmet: string[] } {
    const met = this.conditionsMet(row, parameters);
    return this.rows
      .map(({ name, needs }) => ({
        name,
        unmet: needs.filter((index) => !met[index]).map((index) => this.conditions[index]?.text ?? ""),
      }))
      .reduce((best, next) => (next.unmet.length < best.unmet.length ? next : best));
  }

  private conditionsMet(row: Row, parameters: Parameters): boolean[] {
    return this.conditions.map(({ holds }) => holds(row, parameters) === true);
  }

  private compileRows(definition: TableDefinition, layout: Layout, text: YamlText): SubpopulationTable["rows"] {
    const { mainRecord } = layout;
    const parameters = [...Object.keys(layout.definition.parameters), "today", "periodStart", "periodEnd"];
    const add = (expression: string, path: SettingPath): number => {
      try {
        const holds = compileExpression(expression, { field: (name) => mainRecord.find(name), parameters });
        return this.conditions.push({ text: expression, holds }) - 1;
      } catch (error) {
        if (!(error instanceof UserError)) throw error;
        text.note(path, error.message);
        return -1;
      }
    };
    const places = new Map(
      Object.entries(definition.conditions).map(([name, expression]) => [name, add(expression, ["conditions", name])]),
    );
    return Object.entries(definition.subpopulations).map(([name, needs]) => ({
      name,
      needs: needs.map((need) => {
        const path = ["subpopulations", name];
        if (places.has(need) || !/^\w+$/.test(need)) return places.get(need) ?? add(need, path);
        text.note(path, `There is no condition named ${need}. Add it under conditions.`);
        return -1;
      }),
    }));
  }

  private checkNames(layout: Layout, text: YamlText): void {
    if (this.identifiedBy !== undefined && layout.mainRecord.find(this.identifiedBy)?.personal !== false)
      text.complain(["identifiedBy"], `Name a field of ${layout.name} that is not personal.`);
    for (const group of this.groups) {
      for (const { name, subpopulations } of group.cells) {
        const path = ["groups", group.name, "cells", name];
        for (const [index, one] of subpopulations.entries()) {
          if (!this.names.includes(one)) text.note(path, `There is no subpopulation ${one}.`);
          else if (subpopulations.indexOf(one) < index) text.note(path, `${name} counts ${one} twice.`);
        }
      }
    }
  }
}
