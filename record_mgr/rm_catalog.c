#include "rm_catalog.h"

#include "db_memory.h"
#include "db_text.h"

enum { REPEATING_KEY = 1, SHORT_RIDS = 2, EXTENDED = 4 };
enum { STORED_KEY_INDEX = 0xFFFF, DESCRIBED_INDEX = 0xFFFE };
enum { UNIQUE = 1, KNOWS_GAPS = 2, ON_GAPS = 4 };
enum { MOST_BYTES = 2 << 20 };

RC rm_listIndex(rm_Catalog *catalog, const rm_Index *model)
{
    const rm_Index copy = *model;
    rm_Index *indexes = db_grow(catalog->indexes, &catalog->indexCapacity,
                                (size_t)catalog->indexCount + 1, sizeof *indexes);
    if (!indexes)
        return RC_NO_MEMORY;
    catalog->indexes = indexes;
    const size_t size = (size_t)copy.columns.count * sizeof(int);
    int *list = db_malloc(size);
    if (!list)
        return RC_NO_MEMORY;
    indexes[catalog->indexCount++] =
        (rm_Index){.role = copy.role,
                   .columns = {memcpy(list, copy.columns.list, size), copy.columns.count},
                   .unique = copy.unique,
                   .knowsGaps = copy.knowsGaps,
                   .member = copy.member};
    return RC_OK;
}

void rm_unlistIndex(rm_Catalog *catalog, rm_Index *index)
{
    const rm_Index *last = &catalog->indexes[--catalog->indexCount];
    free((void *)index->columns.list);
    memmove(index, index + 1, (size_t)(last - index) * sizeof *index);
}

bool rm_sameColumns(rm_Columns a, rm_Columns b)
{
    return a.count == b.count && memcmp(a.list, b.list, (size_t)a.count * sizeof *a.list) == 0;
}

static rm_Index *find(const rm_Catalog *catalog, rm_Columns columns, bool onGaps)
{
    for (int i = 0; i < catalog->indexCount; i++) {
        rm_Index *index = &catalog->indexes[i];
        if (columns.count == 0
                ? index->role == RM_ON_KEY
                : (index->role == RM_ON_GAPS) == onGaps && rm_sameColumns(index->columns, columns))
            return index;
    }
    return NULL;
}

rm_Index *rm_findIndex(const rm_Catalog *catalog, rm_Columns columns)
{
    return find(catalog, columns, false);
}

rm_Index *rm_findGapIndex(const rm_Catalog *catalog, const rm_Index *index)
{
    return find(catalog, index->columns, true);
}

rm_Index *rm_findMember(const rm_Catalog *catalog, uint32_t member)
{
    for (int i = 0; i < catalog->indexCount; i++)
        if (catalog->indexes[i].member == member)
            return &catalog->indexes[i];
    return NULL;
}

uint32_t rm_unusedMember(const rm_Catalog *catalog, uint32_t wanted)
{
    while (rm_findMember(catalog, wanted))
        wanted++;
    return wanted;
}

void rm_freeCatalog(rm_Catalog *catalog)
{
    while (catalog->indexCount > 0)
        rm_unlistIndex(catalog, &catalog->indexes[catalog->indexCount - 1]);
    freeSchema(catalog->schema);
    free(catalog->indexes);
    *catalog = (rm_Catalog){0};
}

RC rm_allocateDraft(int attrs, int keyAttrs, Schema *draft)
{
    *draft = (Schema){.attrNames = (char **)db_calloc((size_t)attrs, sizeof *draft->attrNames),
                      .dataTypes = db_calloc((size_t)attrs, sizeof *draft->dataTypes),
                      .typeLength = db_calloc((size_t)attrs, sizeof *draft->typeLength),
                      .keyAttrs = db_calloc((size_t)keyAttrs, sizeof *draft->keyAttrs)};
    const bool whole = draft->attrNames && draft->dataTypes && draft->typeLength && draft->keyAttrs;
    return whole ? RC_OK : RC_NO_MEMORY;
}

void rm_freeDraft(Schema *draft)
{
    free((void *)draft->attrNames);
    free(draft->dataTypes);
    free(draft->typeLength);
    free(draft->keyAttrs);
}

/* ---- Writing ---- */

static void putNumber(db_Text *out, uint32_t number, size_t width)
{
    uint8_t bytes[4];
    db_store32(bytes, number);
    db_append(out, (const char *)bytes, width);
}

static void encodeIndex(const rm_Index *index, db_Text *out)
{
    const bool isKey = index->role == RM_ON_KEY;
    const int flags = index->unique * UNIQUE | index->knowsGaps * KNOWS_GAPS |
                      (index->role == RM_ON_GAPS) * ON_GAPS;
    const bool described = !isKey && (flags || index->columns.count > 1);
    putNumber(out, described ? DESCRIBED_INDEX : (uint32_t)rm_attrOf(index), 2);
    putNumber(out, index->member, 4);
    if (!described)
        return;
    putNumber(out, (uint32_t)flags, 1);
    putNumber(out, (uint32_t)index->columns.count, 2);
    for (int i = 0; i < index->columns.count; i++)
        putNumber(out, (uint32_t)index->columns.list[i], 2);
}

static void encode(const rm_Catalog *catalog, db_Text *out)
{
    const Schema *schema = catalog->schema;
    const RM_Options *options = &catalog->options;
    const bool extended =
        options->n > 0 || catalog->compactions > 0 || catalog->plainColumns != schema->numAttr;
    putNumber(out,
              options->repeatingKey * REPEATING_KEY | options->shortRids * SHORT_RIDS |
                  extended * EXTENDED,
              1);
    if (extended) {
        putNumber(out, (uint32_t)options->n, 2);
        putNumber(out, catalog->compactions, 4);
        putNumber(out, (uint32_t)catalog->plainColumns, 2);
    }
    putNumber(out, (uint32_t)schema->numAttr, 2);
    putNumber(out, (uint32_t)schema->keySize, 2);
    putNumber(out, (uint32_t)catalog->indexCount, 2);
    for (int i = 0; i < schema->numAttr; i++) {
        putNumber(out, (uint32_t)schema->dataTypes[i], 2);
        putNumber(out, (uint32_t)schema->typeLength[i], 4);
        db_append(out, schema->attrNames[i], strlen(schema->attrNames[i]) + 1);
    }
    for (int i = 0; i < schema->keySize; i++)
        putNumber(out, (uint32_t)schema->keyAttrs[i], 2);
    for (int i = 0; i < catalog->indexCount; i++)
        encodeIndex(&catalog->indexes[i], out);
}

RC rm_saveCatalog(rm_Heap *heap, const rm_Catalog *catalog)
{
    db_Text out = {0};
    encode(catalog, &out);
    const size_t size = out.length;
    char *bytes = db_finishText(&out);
    if (!bytes)
        return RC_NO_MEMORY;
    const RC rc = size > MOST_BYTES
                      ? DB_FAIL(RC_LIMIT_EXCEEDED, "the names of the attributes exceed 2 MiB")
                      : rm_updateRow(heap, &(rm_Row){{(uint8_t *)bytes, size}, 0, RM_CATALOG_RID});
    free(bytes);
    return rc;
}

/* ---- Reading ---- */

/* Reading past the end gives zeros and empty names, and is reported once, afterwards. */
typedef struct {
    db_Bytes rest;
    bool overrun;
} Reader;

static const uint8_t *take(Reader *in, size_t size)
{
    static const uint8_t zeros[4];
    if (size > in->rest.size) {
        in->overrun = true;
        return zeros;
    }
    in->rest.data += size;
    in->rest.size -= size;
    return in->rest.data - size;
}

static int take16(Reader *in)
{
    return db_load16(take(in, 2));
}

static char *takeName(Reader *in)
{
    return (char *)take(in, strnlen((const char *)in->rest.data, in->rest.size) + 1);
}

static RC nonsense(const rm_Heap *heap)
{
    return TX_DAMAGED(heap->file, RM_CATALOG_PAGE, "the catalog makes no sense");
}

static void takeSchema(Reader *in, int attrs, int keyAttrs, Schema *draft)
{
    for (; draft->numAttr < attrs; draft->numAttr++) {
        draft->dataTypes[draft->numAttr] = (DataType)take16(in);
        draft->typeLength[draft->numAttr] = (int)db_load32(take(in, 4));
        draft->attrNames[draft->numAttr] = takeName(in);
    }
    for (; draft->keySize < keyAttrs; draft->keySize++)
        draft->keyAttrs[draft->keySize] = take16(in);
}

/* `columns` has room for all of the table's. Returns false if the description makes no sense. */
static bool takeIndex(Reader *in, const rm_Catalog *catalog, int *columns, rm_Index *index)
{
    const Schema *schema = catalog->schema;
    const int attr = take16(in);
    const uint32_t member = db_load32(take(in, 4));
    if (attr == STORED_KEY_INDEX) {
        *index = (rm_Index){RM_ON_KEY,
                            {schema->keyAttrs, schema->keySize},
                            !catalog->options.repeatingKey,
                            .member = member};
        return true;
    }
    const unsigned flags = attr == DESCRIBED_INDEX ? *take(in, 1) : 0;
    const int count = attr == DESCRIBED_INDEX ? take16(in) : 1;
    *index = (rm_Index){flags & ON_GAPS ? RM_ON_GAPS : RM_SECONDARY,
                        {columns, count},
                        flags & UNIQUE,
                        flags & KNOWS_GAPS,
                        .member = member};
    if (count < 1 || count > schema->numAttr || flags > ON_GAPS || (flags > UNIQUE && count > 1))
        return false;
    for (int i = 0; i < count; i++) {
        columns[i] = attr == DESCRIBED_INDEX ? take16(in) : attr;
        if (columns[i] >= schema->numAttr)
            return false;
    }
    return true;
}

static RC takeIndexes(const rm_Heap *heap, Reader *in, int count, int *columns, rm_Catalog *catalog)
{
    const bool hasKey = catalog->schema->keySize > 0;
    for (int i = 0; i < count; i++) {
        rm_Index index;
        if (!takeIndex(in, catalog, columns, &index) ||
            (index.role == RM_ON_KEY) != (i == 0 && hasKey) ||
            find(catalog, index.columns, index.role == RM_ON_GAPS) ||
            index.member == SM_MAIN_FILE || rm_findMember(catalog, index.member))
            return nonsense(heap);
        DB_TRY(rm_listIndex(catalog, &index));
    }
    return in->overrun || in->rest.size || (hasKey && count == 0) ? nonsense(heap) : RC_OK;
}

RC rm_loadCatalog(rm_Heap *heap, rm_Catalog *catalog)
{
    Reader in = {0};
    DB_TRY(rm_readCatalogRow(heap, &in.rest));
    const unsigned flags = *take(&in, 1);
    catalog->options = (RM_Options){.pageSize = (int)heap->pageSize,
                                    .repeatingKey = flags & REPEATING_KEY,
                                    .shortRids = flags & SHORT_RIDS};
    if (flags & EXTENDED) {
        catalog->options.n = take16(&in);
        catalog->compactions = db_load32(take(&in, 4));
        catalog->plainColumns = take16(&in);
    }
    const int attrs = take16(&in);
    const int keyAttrs = take16(&in);
    const int indexCount = take16(&in);
    if (!(flags & EXTENDED))
        catalog->plainColumns = attrs;

    Schema draft;
    RC rc = RC_OK;
    DB_TRY_DONE(rm_allocateDraft(attrs, keyAttrs, &draft));
    takeSchema(&in, attrs, keyAttrs, &draft);
    if (in.overrun || flags > (REPEATING_KEY | SHORT_RIDS | EXTENDED) || catalog->options.n == 1 ||
        catalog->plainColumns < 1 || catalog->plainColumns > attrs ||
        validateSchema(&draft) != RC_OK)
        DB_TRY_DONE(nonsense(heap));
    catalog->schema = duplicateSchema(&draft);
    /* The draft has been copied, so its lengths can serve as room for an index's columns. */
    rc = catalog->schema ? takeIndexes(heap, &in, indexCount, draft.typeLength, catalog)
                         : RC_NO_MEMORY;
done:
    rm_freeDraft(&draft);
    return rc;
}
