/* The life of a table and its records, and what it says to bad input. */
#include <math.h>
#include <unistd.h>

#include "capture.h"
#include "fixture.h"

#define PEOPLE "*id:i group:i name:s20"

START_TEST(servesAClassicClient)
{
    RM_TableData *first = malloc(sizeof *first);
    Schema *schema = schemaFrom("*a:i b:s4 c:i");
    EXPECT(first);
    memset(first, 0xA5, sizeof *first);
    EXPECT_OK(initRecordManager(NULL));
    EXPECT_OK(createTable("r", schema));
    freeSchema(schema);
    EXPECT_OK(openTable(first, "r"));
    Table table = {.rel = *first};
    free(first);

    EXPECT_OK(createRecord(&table.record, table.rel.schema));
    setValue(&table, 1, stringValue("abcd"));
    insertId(&table, 2);
    insertId(&table, 1);
    EXPECT_PRINTED("TABLE <r> with <2> tuples:\n"
                   "Schema with <3> attributes (a: INT, b: STRING[4], c: INT) with keys: (a)",
                   serializeTableInfo(&table.rel));
    EXPECT_PRINTED("a, b, c\n[2-0] (a:2,b:abcd,c:0)\n[2-1] (a:1,b:abcd,c:0)\n",
                   serializeTableContent(&table.rel));

    RM_ScanHandle scan;
    memset(&scan, 0xA5, sizeof scan);
    EXPECT_OK(startScan(&table.rel, &scan, NULL));
    EXPECT_OK(shutdownRecordManager());
    EXPECT_OK(shutdownRecordManager());
    EXPECT_ERROR(RC_FILE_HANDLE_NOT_INIT, "closed", next(&scan, table.record));
    EXPECT_OK(closeScan(&scan));
    EXPECT_ERROR(RC_FILE_HANDLE_NOT_INIT, "not open", closeTable(&table.rel));

    EXPECT_OK(openTable(&table.rel, "r"));
    EXPECT(getNumTuples(&table.rel) == 2);
    EXPECT_RC(RC_FILE_LOCKED, deleteTable("r"));
    finish(&table);
    EXPECT(fileSize("r.0") > 0);
    EXPECT_OK(deleteTable("r"));
    EXPECT(fileSize("r") < 0 && fileSize("r.0") < 0 && fileSize("r-wal") < 0);
}
END_TEST

START_TEST(refusesBadFilesAndHandles)
{
    Schema *schema = schemaFrom(PEOPLE);
    RM_TableData rel;
    RM_ScanHandle scan;
    writeFile("notes", "not a table at all", 18);
    EXPECT_OK(createBtree("tree", DT_INT, 4));
    EXPECT_RC(RC_FILE_EXISTS, createTable("notes", schema));
    EXPECT_RC(RC_WRONG_FILE_TYPE, deleteTable("notes"));
    EXPECT_RC(RC_WRONG_FILE_TYPE, openTable(&rel, "notes"));
    EXPECT_RC(RC_WRONG_FILE_TYPE, openTable(&rel, "tree"));
    memset(&rel, 0xA5, sizeof rel);
    memset(&scan, 0xA5, sizeof scan);
    EXPECT_ERROR(RC_FILE_NOT_FOUND, "missing", openTable(&rel, "missing"));
    EXPECT_RC(RC_FILE_HANDLE_NOT_INIT, startScan(&rel, &scan, NULL));
    EXPECT(!rel.name && !rel.schema && !rel.mgmtData && !scan.mgmtData);
    EXPECT_ERROR(RC_INVALID_ARGUMENT, "power of two",
                 createTableWith("r", schema, &(RM_Options){.pageSize = 100}));
    EXPECT_ERROR(RC_INVALID_ARGUMENT, "NULL", createTable(NULL, schema));
    EXPECT_ERROR(RC_INVALID_ARGUMENT, "NULL", createTable("r", NULL));
    EXPECT_ERROR(RC_INVALID_ARGUMENT, "NULL", openTable(NULL, "r"));
    EXPECT_ERROR(RC_INVALID_ARGUMENT, "NULL", commitTable(NULL));

    writeFile("r.0", "in the way of the index", 23);
    EXPECT_RC(RC_FILE_EXISTS, createTable("r", schema));
    EXPECT(fileSize("r") < 0 && fileSize("r.0") == 23);
    freeSchema(schema);

    schema = schemaFrom("*a:l *b:l *c:l");
    EXPECT_RC(RC_IM_KEY_TOO_LONG, createTableWith("s", schema, &(RM_Options){.pageSize = 64}));
    freeSchema(schema);

    EXPECT_RC(RC_FILE_HANDLE_NOT_INIT, closeTable(&rel));
    EXPECT_RC(RC_FILE_HANDLE_NOT_INIT, verifyTable(&rel));
    EXPECT_RC(RC_FILE_HANDLE_NOT_INIT, closeScan(&scan));
    EXPECT(getNumTuples(&rel) == -1 && !serializeTableInfo(&rel) && !serializeTableContent(NULL));
}
END_TEST

START_TEST(readersShareAndChangeNothing)
{
    Table table = makeTable(PEOPLE, (RM_Options){0}, 0);
    RM_TableData other;
    const RID rid = insertId(&table, 1);
    EXPECT_RC(RC_FILE_LOCKED, openTable(&other, "r"));
    table.options.readOnly = true;
    reopen(&table);
    EXPECT_OK(openTableWith(&other, "r", &table.options));
    EXPECT_RC(RC_READ_ONLY, insertRecord(&other, table.record));
    EXPECT_RC(RC_READ_ONLY, deleteRecord(&other, rid));
    EXPECT_RC(RC_READ_ONLY, createIndex(&other, 1));
    EXPECT_RC(RC_READ_ONLY, compactTable(&other));
    EXPECT_OK(rollbackTable(&other));
    EXPECT_OK(closeTable(&other));
    finish(&table);
}
END_TEST

START_TEST(onlyRecordsAnswerToARid)
{
    Table table = makeTable("*id:i name:s900", (RM_Options){.pageSize = 128}, 3);
    setLetters(&table, 1, 900, 0);
    const RID kept = insertId(&table, 1);
    EXPECT_OK(deleteRecord(&table.rel, insertId(&table, 2)));
    EXPECT(infoOf(&table).freePages > 0);

    for (int page = -1; page <= infoOf(&table).pages; page++) {
        for (int slot = -1; slot < 4; slot++) {
            if (page == kept.page && slot == kept.slot)
                continue;
            const RID rid = table.record->id = (RID){page, slot};
            EXPECT_ERROR(RC_RM_RECORD_NOT_FOUND, "no record",
                         getRecord(&table.rel, rid, table.record));
            EXPECT_RC(RC_RM_RECORD_NOT_FOUND, updateRecord(&table.rel, table.record));
            EXPECT_RC(RC_RM_RECORD_NOT_FOUND, deleteRecord(&table.rel, rid));
        }
    }
    EXPECT_RC(RC_RM_RECORD_NOT_FOUND,
              deleteRecord(&table.rel, (RID){kept.page, kept.slot + 65536}));
    EXPECT_ERROR(RC_INVALID_ARGUMENT, "NULL", insertRecord(&table.rel, NULL));
    EXPECT_ERROR(RC_INVALID_ARGUMENT, "NULL", getRecord(&table.rel, kept, &(Record){0}));
    EXPECT(getNumTuples(&table.rel) == 1);
    finish(&table);
}
END_TEST

START_TEST(aRefusedKeyKeepsTheTransaction)
{
    Table table = makeTable("*name:s2000 *score:f", (RM_Options){0}, 0);
    Value key[] = {stringValue("tea"), {DT_FLOAT, {.floatV = 0.0F}}};
    setValue(&table, 0, key[0]);
    EXPECT_OK(insertRecord(&table.rel, table.record));
    setValue(&table, 1, (Value){DT_FLOAT, {.floatV = -0.0F}});
    EXPECT_ERROR(RC_IM_KEY_ALREADY_EXISTS, "(tea,0", insertRecord(&table.rel, table.record));
    setValue(&table, 1, (Value){DT_FLOAT, {.floatV = NAN}});
    EXPECT_ERROR(RC_INVALID_ARGUMENT, "NaN", updateRecord(&table.rel, table.record));
    setValue(&table, 1, key[1]);
    setLetters(&table, 0, 2000, 0);
    EXPECT_ERROR(RC_IM_KEY_TOO_LONG, "too long", insertRecord(&table.rel, table.record));
    setLetters(&table, 0, 990, 0);
    EXPECT_OK(insertRecord(&table.rel, table.record));

    reopen(&table);
    EXPECT(getNumTuples(&table.rel) == 2);
    EXPECT_OK(getRecordByKey(&table.rel, key, table.record));
    EXPECT(strcmp(table.record->data, "tea") == 0);
    key[1].v.floatV = 1;
    EXPECT_RC(RC_IM_KEY_NOT_FOUND, getRecordByKey(&table.rel, key, table.record));
    key[1] = intValue(0);
    EXPECT_RC(RC_RM_COMPARE_VALUE_OF_DIFFERENT_DATATYPE,
              getRecordByKey(&table.rel, key, table.record));
    key[1].dt = DT_NULL;
    EXPECT_RC(RC_RM_NULL_NOT_ALLOWED, getRecordByKey(&table.rel, key, table.record));
    EXPECT(fileSize("r.key") > 0);
    finish(&table);
}
END_TEST

START_TEST(aNewTableAppearsAtItsFirstCommit)
{
    Schema *schema = schemaFrom(PEOPLE);
    Table table = {0};
    EXPECT_OK(createRecord(&table.record, schema));
    for (int keep = 0; keep < 2; keep++) {
        EXPECT_OK(
            createAndOpenTable(&table.rel, "r", schema, NULL, &(DB_Options){.cacheFrames = 3}));
        insertRange(&table, 0, 2000);
        EXPECT_OK(createIndex(&table.rel, 1));
        EXPECT(fileSize("r") < 0);
        if (keep)
            break;
        EXPECT_OK(rollbackTable(&table.rel));
        EXPECT_ERROR(RC_FILE_HANDLE_NOT_INIT, "rolled back", commitTable(&table.rel));
        EXPECT_OK(closeTable(&table.rel));
        EXPECT(fileSize("r") < 0 && fileSize("r.0") < 0 && fileSize("r.4") < 0);
    }
    EXPECT_OK(commitTable(&table.rel));
    insertId(&table, -1);
    EXPECT_OK(rollbackTable(&table.rel));
    EXPECT(fileSize("r") > 0 && countWhere(&table, NULL) == 2000);
    freeSchema(schema);
    finish(&table);
}
END_TEST

static void renewRecord(Table *table)
{
    freeRecord(table->record);
    EXPECT_OK(createRecord(&table->record, table->rel.schema));
}

START_TEST(wideningMovesOffsetsButNotIndexes)
{
    Table table = makeTable("name:s4 a:i b:i", (RM_Options){0}, 0);
    const Schema *schema = table.rel.schema;
    RM_ScanHandle scan;
    RM_IndexInfo info;
    setValue(&table, 0, stringValue("four"));
    EXPECT_OK(insertRecord(&table.rel, table.record));
    EXPECT_OK(createIndex(&table.rel, 2));
    EXPECT_OK(commitTable(&table.rel));
    EXPECT_ERROR(RC_INVALID_ARGUMENT, "narrowed", widenAttribute(&table.rel, 0, 3));
    EXPECT_ERROR(RC_INVALID_ARGUMENT, "not a string", widenAttribute(&table.rel, 1, 9));
    EXPECT_RC(RC_LIMIT_EXCEEDED, widenAttribute(&table.rel, 0, 1 << 20));

    startWhere(&table, &scan, NULL);
    EXPECT_OK(widenAttribute(&table.rel, 0, 500));
    EXPECT_ERROR(RC_FILE_HANDLE_NOT_INIT, "size", next(&scan, table.record));
    EXPECT_OK(closeScan(&scan));
    renewRecord(&table);
    setLetters(&table, 0, 500, 0);
    EXPECT_OK(insertRecord(&table.rel, table.record));
    EXPECT_OK(rollbackTable(&table.rel));
    EXPECT(schema->typeLength[0] == 4 && countWhere(&table, NULL) == 1);

    EXPECT_OK(widenAttribute(&table.rel, 0, 8));
    EXPECT_OK(createIndex(&table.rel, 1)); /* a now lies at 8, where b did */
    reopen(&table);
    EXPECT_OK(getIndexInfo(&table.rel, 1, &info));
    EXPECT(info.attr == 1 && !info.unique && strstr(info.fileName, "r.9") && fileSize("r.8") > 0);
    EXPECT(table.rel.schema->typeLength[0] == 8 && countWhere(&table, "name = 'four'") == 1);
    finish(&table);
}
END_TEST

START_TEST(describesEveryPage)
{
    Table table = makeTable("*id:i name:s300", (RM_Options){.pageSize = 128}, 3);
    int slotsOfKind[RM_SLOT_PIECE + 1] = {0};
    int pagesOfKind[RM_PAGE_FREE + 1] = {0};
    RM_Page *page = NULL;
    RID rids[12];
    for (int id = 0; id < 12; id++) {
        setLetters(&table, 1, id % 6 == 5 ? 300 : 10, id);
        rids[id] = insertId(&table, id);
    }
    EXPECT_OK(deleteRecord(&table.rel, rids[1]));
    EXPECT_OK(deleteRecord(&table.rel, rids[11]));
    const RM_TableInfo info = infoOf(&table);
    for (int number = 0; number < info.pages; number++) {
        EXPECT_OK(readTablePage(&table.rel, number, &page));
        EXPECT(page->headerBytes + page->directoryBytes + page->usedBytes + page->freeBytes == 128);
        EXPECT(number > 0 || memcmp(page->bytes, "minidb", 6) == 0);
        pagesOfKind[page->kind]++;
        for (int slot = 0; page->kind == RM_PAGE_DATA && slot < page->numSlots; slot++) {
            const RM_Slot *described = &page->slots[slot];
            slotsOfKind[described->kind]++;
            EXPECT(described->kind != RM_SLOT_PIECE || described->home.page == rids[5].page);
        }
        freeTablePage(page);
    }
    EXPECT(slotsOfKind[RM_SLOT_RECORD] == 9 && slotsOfKind[RM_SLOT_FORWARD] == 1);
    EXPECT(slotsOfKind[RM_SLOT_PIECE] == 4 && slotsOfKind[RM_SLOT_VACANT] > 0);
    EXPECT(pagesOfKind[RM_PAGE_DATA] == info.dataPages && pagesOfKind[RM_PAGE_CATALOG] == 1);
    EXPECT(pagesOfKind[RM_PAGE_FREE] == info.freePages && info.freePages > 0);
    EXPECT_RC(RC_READ_NON_EXISTING_PAGE, readTablePage(&table.rel, info.pages, &page));
    EXPECT_RC(RC_READ_NON_EXISTING_PAGE, readTablePage(&table.rel, -1, &page));
    finish(&table);
}
END_TEST

#define WORDS "/usr/share/dict/american-english-insane"

START_TEST(givesBackEveryWord)
{
    size_t size = 0;
    char *words = readFile(WORDS, &size);
    Table table = makeTable("line:i *word:s64", (RM_Options){0}, 0);
    int lines = 0;
    for (char *word = strtok(words, "\n"); word; word = strtok(NULL, "\n")) {
        setValue(&table, 1, stringValue(word));
        insertId(&table, lines++);
    }
    reopen(&table);
    EXPECT(lines > 600000 && getNumTuples(&table.rel) == lines);
    const char *word = words;
    for (int line = 0; line < lines; line++, word += strlen(word) + 1) {
        const Value key = stringValue(word);
        EXPECT_OK(getRecordByKey(&table.rel, &key, table.record));
        EXPECT(intOf(&table, 0) == line && strcmp(table.record->data + 4, word) == 0);
    }
    free(words);
    finish(&table);
}
END_TEST

void addTests(TCase *tests)
{
    tcase_add_test(tests, servesAClassicClient);
    tcase_add_test(tests, refusesBadFilesAndHandles);
    tcase_add_test(tests, readersShareAndChangeNothing);
    tcase_add_test(tests, onlyRecordsAnswerToARid);
    tcase_add_test(tests, aRefusedKeyKeepsTheTransaction);
    tcase_add_test(tests, aNewTableAppearsAtItsFirstCommit);
    tcase_add_test(tests, wideningMovesOffsetsButNotIndexes);
    tcase_add_test(tests, describesEveryPage);
    if (access(WORDS, R_OK) == 0)
        tcase_add_test(tests, givesBackEveryWord);
    else
        printf("skipped: givesBackEveryWord needs %s (package wamerican-insane)\n", WORDS);
}
