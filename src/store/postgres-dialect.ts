import {
  DataTypeNode,
  OperatorNode,
  PostgresAdapter,
  PostgresQueryCompiler,
  PrimitiveValueListNode,
  type BinaryOperationNode,
  type ColumnDefinitionNode,
  type CompiledQuery,
  type DatabaseConnection,
  type Dialect,
  type Driver,
  type Kysely,
  type QueryResult,
  RawNode,
} from "kysely";
import { RetryableError } from "../system/errors.js";
import { PIPELINE_LOCK, type Lease } from "./locks.js";
import type { PostgresConnection, PostgresTarget } from "./postgres-connection.js";
import { SnapshotIntrospector } from "./postgres-introspector.js";

export interface TransactionRules {
  /** Each transaction fails unless this lease is still held. */
  lease?: Lease;
  /** Transactions take their own locks. Otherwise each begins with the pipeline's lock. */
  locksBooks?: boolean;
}

export function postgresDialect(target: PostgresTarget, rules: TransactionRules): Dialect {
  return {
    createDriver: () => new PostgresDriver(target, rules),
    createAdapter: () => new PostgresAdapter(),
    createQueryCompiler: () => new SqliteLikeColumns(),
    createIntrospector: (db) => new SnapshotIntrospector(db as Kysely<unknown>),
  };
}

/** One migration gives the same table in both: text that sorts by its bytes, and integers of 64 bits. */
class SqliteLikeColumns extends PostgresQueryCompiler {
  protected override visitColumnDefinition(node: ColumnDefinitionNode): void {
    const type = DataTypeNode.is(node.dataType) ? node.dataType.dataType : undefined;
    const stated = type === "text" ? 'text collate "C"' : type === "integer" ? "bigint" : undefined;
    super.visitColumnDefinition(stated ? { ...node, dataType: RawNode.createWithSql(stated) } : node);
  }

  /** A list of values goes as one array, which costs far less to send and to parse than a parameter for each. */
  protected override visitBinaryOperation(node: BinaryOperationNode): void {
    const { leftOperand, operator, rightOperand } = node;
    if (!OperatorNode.is(operator) || operator.operator !== "in" || !PrimitiveValueListNode.is(rightOperand))
      return super.visitBinaryOperation(node);
    this.visitNode(leftOperand);
    this.append(" = any(");
    this.appendValue(rightOperand.values);
    this.append(")");
  }
}

class Session implements DatabaseConnection {
  holdsPipeline = false;
  inTransaction = false;

  constructor(readonly connection: PostgresConnection) {}

  async executeQuery<Row>({ sql, parameters }: Pick<CompiledQuery, "sql" | "parameters">): Promise<QueryResult<Row>> {
    if (sql === PIPELINE_LOCK && this.holdsPipeline) return { rows: [] };
    const { rows, changes } = await this.connection.run(sql, parameters);
    this.holdsPipeline ||= sql === PIPELINE_LOCK && this.inTransaction;
    return { rows: rows as Row[], numAffectedRows: changes === undefined ? undefined : BigInt(changes) };
  }

  streamQuery(): never {
    throw new Error("Read in pages: SQLite cannot keep a cursor open beside other queries.");
  }
}

class PostgresDriver implements Driver {
  constructor(
    private readonly target: PostgresTarget,
    private readonly rules: TransactionRules,
  ) {}

  init(): Promise<void> {
    return Promise.resolve();
  }

  /** A site on SQLite never loads the client. */
  async acquireConnection(): Promise<Session> {
    const { PostgresConnection } = await import("./postgres-connection.js");
    return new Session(await PostgresConnection.acquire(this.target));
  }

  releaseConnection({ connection }: Session): Promise<void> {
    connection.release();
    return Promise.resolve();
  }

  async beginTransaction(session: Session): Promise<void> {
    const { lease, locksBooks } = this.rules;
    await session.connection.run("begin isolation level read committed");
    session.inTransaction = true;
    try {
      if (lease) await checkLease(session, lease);
      if (!locksBooks) await session.executeQuery({ sql: PIPELINE_LOCK, parameters: [] });
    } catch (error) {
      await this.rollbackTransaction(session);
      throw error;
    }
  }

  async commitTransaction(session: Session): Promise<void> {
    session.inTransaction = session.holdsPipeline = false;
    await session.connection.run("commit");
  }

  /** On a broken connection the server has rolled back by itself, and this failure would hide the cause. */
  async rollbackTransaction(session: Session): Promise<void> {
    session.inTransaction = session.holdsPipeline = false;
    await session.connection.run("rollback").catch(() => undefined);
  }

  destroy(): Promise<void> {
    return Promise.resolve();
  }
}

/** The row stays locked until the commit, so nobody can take the lease over in between. */
async function checkLease({ connection }: Session, { lane, epoch }: Lease): Promise<void> {
  const { rows } = await connection.run("select from leases where lane = $1 and epoch = $2 for share", [lane, epoch]);
  if (rows.length === 0) throw new RetryableError(`Another node has taken over ${lane}.`);
}
