/*
 * Two tables, and transfers of money between them. A crash leaves each transfer either whole or not
 * made at all. The program makes the database "bank", so remove that folder before you run it
 * again.
 */
#include <minidb/minidb.h>

enum { OWNER, BALANCE };

static Value text(const char *string)
{
    return (Value){DT_STRING, {.stringV = (char *)string}};
}

static void openAccount(RM_TableData *table, const char *owner, int balance)
{
    Record *row;
    const Value name = text(owner);
    CHECK(createRecord(&row, table->schema));
    CHECK(setAttr(row, table->schema, OWNER, &name));
    CHECK(setAttr(row, table->schema, BALANCE, &(Value){DT_INT, {.intV = balance}}));
    CHECK(insertRecord(table, row));
    freeRecord(row);
}

/* Returns the new balance. */
static int add(RM_TableData *table, const char *owner, int amount)
{
    Record *row;
    Value *balance;
    const Value name = text(owner);
    CHECK(createRecord(&row, table->schema));
    CHECK(getRecordByKey(table, &name, row));
    CHECK(getAttr(row, table->schema, BALANCE, &balance));
    const int result = balance->v.intV += amount;
    CHECK(setAttr(row, table->schema, BALANCE, balance));
    CHECK(updateRecord(table, row));
    freeVal(balance);
    freeRecord(row);
    return result;
}

static void transfer(DB_Database *db, RM_TableData *from, RM_TableData *to, int amount)
{
    CHECK(beginWrite(db));
    const int saved = add(to, "Ada", amount);
    const int left = add(from, "Ada", -amount);
    CHECK(left < 0 ? rollbackDatabase(db) : commitDatabase(db));
    if (left < 0)
        printf("cannot move %d: both changes are undone\n", amount);
    else
        printf("moved %d: %d in checking, %d in savings\n", amount, left, saved);
}

int main(void)
{
    const Schema account = {2,
                            (char *[]){"owner", "balance"},
                            (DataType[]){DT_STRING, DT_INT},
                            (int[]){20, 0},
                            (int[]){OWNER},
                            1};
    DB_Database *db;
    RM_TableData checking;
    RM_TableData savings;
    CHECK(createDatabase("bank", NULL));
    CHECK(openDatabase(&db, "bank", &(DB_Options){.waitMilliseconds = 5000}));

    CHECK(beginWrite(db));
    CHECK(createTableIn(db, "checking", &account, NULL));
    CHECK(createTableIn(db, "savings", &account, NULL));
    CHECK(openTableIn(db, &checking, "checking"));
    CHECK(openTableIn(db, &savings, "savings"));
    openAccount(&checking, "Ada", 100);
    openAccount(&savings, "Ada", 0);
    CHECK(commitDatabase(db));

    transfer(db, &checking, &savings, 70);
    transfer(db, &checking, &savings, 70);
    transfer(db, &checking, &savings, 30);

    CHECK(closeTable(&checking));
    CHECK(closeTable(&savings));
    CHECK(closeDatabase(db));
    return 0;
}
