#include "ex_lexer.h"

#include "db_memory.h"
#include "ex_letters.h"

static const struct {
    const char *word;
    ex_TokenKind kind;
} keywords[] = {{"AND", EX_TOKEN_AND},   {"OR", EX_TOKEN_OR},           {"NOT", EX_TOKEN_NOT},
                {"IN", EX_TOKEN_IN},     {"BETWEEN", EX_TOKEN_BETWEEN}, {"IS", EX_TOKEN_IS},
                {"NULL", EX_TOKEN_NULL}, {"TRUE", EX_TOKEN_TRUE},       {"FALSE", EX_TOKEN_FALSE}};

/* A symbol comes before those that are its beginning. */
static const struct {
    const char *text;
    ex_TokenKind kind;
    unsigned orders;
} symbols[] = {{"<=", EX_TOKEN_COMPARISON, EX_LESS | EX_EQUAL},
               {">=", EX_TOKEN_COMPARISON, EX_GREATER | EX_EQUAL},
               {"<>", EX_TOKEN_COMPARISON, EX_LESS | EX_GREATER},
               {"!=", EX_TOKEN_COMPARISON, EX_LESS | EX_GREATER},
               {"==", EX_TOKEN_COMPARISON, EX_EQUAL},
               {"=", EX_TOKEN_COMPARISON, EX_EQUAL},
               {"<", EX_TOKEN_COMPARISON, EX_LESS},
               {">", EX_TOKEN_COMPARISON, EX_GREATER},
               {"(", EX_TOKEN_OPEN, 0},
               {")", EX_TOKEN_CLOSE, 0},
               {",", EX_TOKEN_COMMA, 0}};

/* Any character beyond ASCII counts as a letter. */
static bool isWordByte(char c)
{
    return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_' || ex_isDigit(c) ||
           (unsigned char)c >= 0x80;
}

static void readWord(ex_Token *token)
{
    while (isWordByte(token->start[token->length]))
        token->length++;
    token->kind = EX_TOKEN_NAME;
    for (size_t i = 0; i < sizeof keywords / sizeof *keywords; i++)
        if (ex_equalsAnyCase(token->start, token->length, keywords[i].word))
            token->kind = keywords[i].kind;
}

/* The token's length is that of the number; nothing may cling to it. */
static RC finishNumber(ex_Token *token)
{
    size_t length = token->length;
    while (isWordByte(token->start[length]) || token->start[length] == '.')
        length++;
    if (length > token->length)
        return DB_FAIL(RC_RM_SYNTAX_ERROR, "%.*s is not a number",
                       ex_quotedLength(token->start, length), token->start);
    token->kind = EX_TOKEN_NUMBER;
    return RC_OK;
}

/* Inside the quotes, a doubled quote stands for one. */
static RC readQuoted(ex_Token *token)
{
    const char quote = *token->start;
    const char *after = token->start;
    do {
        after = strchr(after + 1, quote);
        if (!after)
            return DB_FAIL(RC_RM_SYNTAX_ERROR, "this %c is never closed", quote);
    } while (*++after == quote);
    token->kind = quote == '\'' ? EX_TOKEN_STRING : EX_TOKEN_QUOTED_NAME;
    token->length = (size_t)(after - token->start);
    return RC_OK;
}

static RC readBytes(ex_Token *token)
{
    const size_t digits = strspn(token->start + 2, "0123456789abcdefABCDEF");
    if (digits % 2 != 0 || token->start[2 + digits] != '\'')
        return DB_FAIL(RC_RM_SYNTAX_ERROR, "bytes take two hexadecimal digits each, as in x'00ff'");
    token->kind = EX_TOKEN_BYTES;
    token->length = digits + 3;
    return RC_OK;
}

static RC readSymbol(ex_Token *token)
{
    for (size_t i = 0; i < sizeof symbols / sizeof *symbols; i++) {
        const size_t length = strlen(symbols[i].text);
        if (strncmp(token->start, symbols[i].text, length) == 0) {
            *token = (ex_Token){symbols[i].kind, token->start, length, symbols[i].orders};
            return RC_OK;
        }
    }
    const char c = *token->start;
    if (c < ' ' || c > '~')
        return DB_FAIL(RC_RM_SYNTAX_ERROR, "unexpected control character 0x%02X", (unsigned)c);
    return DB_FAIL(RC_RM_SYNTAX_ERROR, "unexpected character %c", c);
}

RC ex_nextToken(ex_Token *token, const char *textEnd)
{
    const char *start = token->start + token->length;
    start += strspn(start, " \t\n\v\f\r");
    *token = (ex_Token){.kind = EX_TOKEN_END, .start = start};
    if (start == textEnd)
        return RC_OK;
    if (*start == '\'' || *start == '"' || *start == '`')
        return readQuoted(token);
    if ((*start == 'x' || *start == 'X') && start[1] == '\'')
        return readBytes(token);
    if (*start == '?') {
        *token = (ex_Token){EX_TOKEN_PARAMETER, start, 1 + strspn(start + 1, "0123456789"), 0};
        return RC_OK;
    }
    ex_Decimal number;
    token->length = ex_scanDecimal(start, (size_t)(textEnd - start), &number);
    if (token->length)
        return finishNumber(token);
    if (!isWordByte(*start))
        return readSymbol(token);
    readWord(token);
    return RC_OK;
}

char *ex_tokenText(const ex_Token *token)
{
    char *text = db_strndup(token->start, token->length);
    if (!text || token->kind == EX_TOKEN_NAME)
        return text;
    char *to = text;
    for (size_t i = 1; i + 1 < token->length; i++) {
        *to++ = token->start[i];
        if (token->start[i] == *token->start)
            i++;
    }
    *to = '\0';
    return text;
}

static int hexValue(char digit)
{
    return ex_isDigit(digit) ? digit - '0' : (digit | 0x20) - 'a' + 10;
}

char *ex_tokenBytes(const ex_Token *token, size_t *length)
{
    const char *digits = token->start + 2;
    *length = (token->length - 3) / 2;
    char *bytes = db_malloc(*length + 1);
    for (size_t i = 0; bytes && i < *length; i++)
        bytes[i] = (char)(hexValue(digits[2 * i]) * 16 + hexValue(digits[2 * i + 1]));
    return bytes;
}
