/* Sequences of steps: drawing them, keeping them legal, and showing them as C. */
#include "layer.h"

#include <ctype.h>
#include <stdlib.h>

#include "random.h"

const Layer *const layers[LAYER_COUNT] = {&storageLayer, &bufferLayer, &expressionLayer,
                                          &recordLayer, &treeLayer};

enum { STEPS_AT_A_TIME = 64 };

void addStep(Sequence *sequence, Step step)
{
    if (!sequence->steps || sequence->count % STEPS_AT_A_TIME == 0)
        sequence->steps =
            reallocate(sequence->steps, (size_t)sequence->count + STEPS_AT_A_TIME, sizeof step);
    sequence->steps[sequence->count++] = step;
}

Sequence copySequence(const Sequence *sequence)
{
    Sequence copy = {0};
    for (int i = 0; i < sequence->count; i++)
        addStep(&copy, sequence->steps[i]);
    return copy;
}

void freeSequence(Sequence *sequence)
{
    free(sequence->steps);
    *sequence = (Sequence){0};
}

/* ---- Legal sequences ---- */

static void addCallsWith(const Layer *layer, CallFlag flag, Sequence *sequence)
{
    for (int call = 0; call < layer->callCount; call++)
        if (layer->calls[call].flags & flag)
            addStep(sequence, (Step){.call = call});
}

Sequence makeLegal(const Layer *layer, int watch, const Sequence *steps)
{
    Sequence legal = {0};
    void *model = allocate(1, layer->modelSize);
    addCallsWith(layer, STARTS, &legal);
    for (int i = 0; i < steps->count; i++) {
        Step step = steps->steps[i];
        if (step.call == 0 || hasFlag(layer, &step, STARTS | STOPS | WATCHES) ||
            !layer->admits(model, &step))
            continue;
        if (hasFlag(layer, &step, RESTARTS))
            addCallsWith(layer, STOPS, &legal);
        addStep(&legal, step);
        if (hasFlag(layer, &step, RESTARTS))
            addCallsWith(layer, STARTS, &legal);
        if (watch && hasFlag(layer, &step, CHANGES))
            addStep(&legal, (Step){.call = watch, .second = step.second});
    }
    free(model);
    return legal;
}

/* ---- Drawing ---- */

int drawNumber(Maker *maker, int least, int greatest)
{
    return least + (int)drawBelow(&maker->random, greatest - least + 1);
}

void emit(Maker *maker, int call, int a, int b, int c)
{
    addStep(&maker->drawn, (Step){call, a, b, c, maker->second});
}

static Sequence finishDrawing(const Topic *topic, Maker *maker)
{
    const Sequence legal = makeLegal(maker->layer, topic->watch, &maker->drawn);
    freeSequence(&maker->drawn);
    return legal;
}

Sequence drawCase(const Layer *layer, const Topic *topic, uint64_t seed, int size)
{
    Maker maker = {.layer = layer, .random = seed, .size = size};
    for (const char *letter = topic->name; *letter; letter++)
        maker.random = maker.random * 1000003 + (unsigned char)*letter;
    int choices = 0;
    while (choices < MOST_MOVES && topic->moves[choices])
        choices++;
    if (topic->opening)
        topic->opening(&maker);
    for (int i = 0; choices > 0 && i < size; i++)
        topic->moves[drawNumber(&maker, 0, choices - 1)](&maker);
    if (topic->ending)
        topic->ending(&maker);
    return finishDrawing(topic, &maker);
}

Sequence drawProbe(const Layer *layer, const Topic *topic)
{
    Maker maker = {.layer = layer};
    topic->probe(&maker);
    return finishDrawing(topic, &maker);
}

/* ---- Moves that several layers share ---- */

static void emitCallsWith(Maker *maker, CallFlag flag)
{
    for (int call = 0; call < maker->layer->callCount; call++)
        if (maker->layer->calls[call].flags & flag)
            emit(maker, call, 0, 0, 0);
}

void reopen(Maker *maker)
{
    emitCallsWith(maker, CLOSES);
    emitCallsWith(maker, OPENS);
}

void reopenInNewProcess(Maker *maker)
{
    emitCallsWith(maker, CLOSES);
    emitCallsWith(maker, RESTARTS);
    emitCallsWith(maker, OPENS);
}

void switchHandles(Maker *maker)
{
    maker->second = !maker->second;
}

/* ---- Showing ---- */

static bool startsWith(const char *text, const char *start)
{
    return strncmp(text, start, strlen(start)) == 0;
}

static int numberFor(char blank, const Step *step)
{
    return blank == 'A' ? step->a : blank == 'B' ? step->b : step->c;
}

/* Fills in the blanks of grade_blanks.h. */
static void showText(Buffer *out, const char *text, const char *end, const Step *step)
{
    while (text < end) {
        size_t length = 0;
        while (isalnum((unsigned char)text[length]) || text[length] == '_')
            length++;
        const char *inside = text + length + 1;
        if (length == 1 && strchr("ABC", *text)) {
            appendFormat(out, "%d", numberFor(*text, step));
        } else if (startsWith(text, "WORD(")) {
            char word[GRADE_WORD_BYTES];
            appendFormat(out, "\"%s\"", gradeWord(numberFor(*inside, step), word));
            length = strcspn(text, ")") + 1;
        } else if (startsWith(text, "EITHER(")) {
            appendFormat(out, "%.*s%d", (int)strcspn(inside, ")"), inside, step->second + 1);
            length = strcspn(text, ")") + 1;
        } else {
            length += length == 0;
            appendBytes(out, text, length);
        }
        text += length;
    }
}

void showExpression(Buffer *out, const Layer *layer, const Step *step)
{
    const char *text = layer->calls[step->call].text;
    showText(out, text, text + strlen(text), step);
}

void showCall(Buffer *out, const Layer *layer, const Step *step)
{
    const char *text = layer->calls[step->call].text;
    if (!startsWith(text, "say")) {
        showExpression(out, layer, step);
        return;
    }
    const char *start = strchr(text, '(') + 1;
    const char *end = start;
    for (int depth = 0; depth > 0 || !strchr(",)", *end); end++)
        depth += (*end == '(') - (*end == ')');
    showText(out, start, end, step);
}
