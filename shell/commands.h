/* Every subcommand, under the file of commands/ or the folder that defines it. */
#ifndef MINIDB_SHELL_COMMANDS_H
#define MINIDB_SHELL_COMMANDS_H

#include "command.h"

/* import_command.c */
extern const Command importCommand;
/* database_commands.c */
extern const Command initCommand, renameCommand;
/* define_commands.c */
extern const Command createCommand, indexCommand, dropCommand;
/* alter_command.c */
extern const Command alterCommand;
/* schema_command.c */
extern const Command schemaCommand;
/* change_commands.c */
extern const Command insertCommand, updateCommand, deleteCommand;
/* query_commands.c */
extern const Command getCommand, scanCommand, joinCommand, groupCommand, unionCommand;
/* stats_command.c */
extern const Command statsCommand;
/* upkeep_commands.c */
extern const Command checkCommand, backupCommand, copyCommand, compactCommand;
/* salvage_command.c */
extern const Command salvageCommand;
/* pictures/ */
extern const Command treeCommand, traceCommand, poolCommand, pageCommand;
/* grade/ */
extern const Command gradeCommand;
/* consoles/ */
extern const Command consoleCommand;

#endif
