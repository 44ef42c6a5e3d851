#include "cli/plot.h"

#include "store/directory.h"
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Where the script `plot` is, seen from the program's folder: in an installed tree or a conda
 * environment, in the sources above build/, and above build/NAME/. */
static const char *const script_places[] = {"../share/spinhydro/tools/plot", "../tools/plot",
                                            "../../tools/plot"};

/* For a program that was copied elsewhere, the package that pip installed stands in. */
static const char import_package[] =
    "import sys\n"
    "try:\n"
    "    from spinhydro.plots.command import main\n"
    "except ImportError as error:\n"
    "    sys.exit(f'spinhydro: error: plot needs the Python package spinhydro, but '\n"
    "             f'{sys.executable} has no {error.name}. Install it with `pip install ./tools` '\n"
    "             'in the sources, or set PYTHON')\n"
    "sys.exit(main(sys.argv[1:]))\n";

/* The position of the command among the words. The options before it take no value. */
static int command_position(int count, char **words) {
  int position = 1;
  while (position < count && words[position][0] == '-') position++;
  return position;
}

bool sh_plot_is_asked(int count, char **words) {
  static const char *const questions[] = {"--help", "-h", "--version"};
  for (int index = 1; index < count; index++)
    for (int question = 0; question < SH_COUNT(questions); question++)
      if (strcmp(words[index], questions[question]) == 0) return false;
  const int position = command_position(count, words);
  return position < count && strcmp(words[position], sh_plot_command.name) == 0;
}

/* Of the program's own file, through any link to it. */
static ShPath program_folder(const char *invoked_as) {
  ShPath folder = {"."};
  char *file = realpath("/proc/self/exe", NULL);
  if (!file) file = realpath(invoked_as, NULL);
  if (file && strlen(file) < SH_DIRECTORY_MAX)
    (void)snprintf(folder.text, sizeof folder.text, "%.*s", (int)(strrchr(file, '/') - file), file);
  free(file);
  return folder;
}

/* The script counts only with its package beside it, since other projects have a tools/plot too. */
static bool find_script(const char *folder, ShPath *script) {
  for (int index = 0; index < SH_COUNT(script_places); index++) {
    const char *place = script_places[index];
    const int length = (int)(strrchr(place, '/') - place);
    *script = sh_path(folder, "%s", place);
    if (sh_path_exists(script->text) &&
        sh_path_exists(sh_path(folder, "%.*s/spinhydro", length, place).text))
      return true;
  }
  return false;
}

/* `make install` names its Python in the script's first line. In the sources that line is
 * "/usr/bin/env python3", which is no file, and so is passed over. */
static ShPath script_interpreter(const char *script) {
  ShPath python = {""};
  FILE *file = fopen(script, "r");
  if (!file) return python;
  if (fscanf(file, "#!%4095[^\n]", python.text) != 1) python.text[0] = '\0';
  (void)fclose(file);
  return python;
}

/* `arguments[0]` is left for the interpreter's name. If this Python lacks Matplotlib, the script
 * looks for another, and says what to install if there is none. */
static ShStatus start_python(const char **arguments, const char *folder, const char *installed,
                             ShError *error) {
  const char *chosen = getenv("PYTHON");
  if (chosen && *chosen) {
    arguments[0] = chosen;
    execvp(chosen, (char **)arguments);
    return sh_fail(error, "plot cannot start PYTHON = %s: %s", chosen, strerror(errno));
  }
  const ShPath beside = sh_path(folder, "python3");
  const char *const pythons[] = {installed, beside.text, "python3", "/usr/bin/python3"};
  for (int index = 0; index < SH_COUNT(pythons); index++) {
    arguments[0] = pythons[index];
    execvp(pythons[index], (char **)arguments);
  }
  return sh_fail(error, "plot needs Python 3 with NumPy, h5py and Matplotlib, and found no "
                        "python3. Load a Python module, set PYTHON, or `apt install python3-numpy "
                        "python3-h5py python3-matplotlib`");
}

ShStatus sh_plot_hand_over(int count, char **words, ShError *error) {
  const char **arguments = (const char **)calloc((size_t)count + 2, sizeof *arguments);
  if (!arguments) return sh_fail(error, "out of memory");
  const ShPath folder = program_folder(words[0]);
  ShPath script, installed = {""};
  int used = 1;
  if (find_script(folder.text, &script)) {
    installed = script_interpreter(script.text);
    arguments[used++] = script.text;
  } else {
    arguments[used++] = "-c";
    arguments[used++] = import_package;
  }
  const int command = command_position(count, words);
  for (int index = 1; index < count; index++)
    if (index != command) arguments[used++] = words[index];
  const ShStatus status = start_python(arguments, folder.text, installed.text, error);
  free((void *)arguments);
  return status;
}

const ShCommand sh_plot_command = {
    .name = "plot",
    .help = "draw runs' directories, and the results that other commands saved with -o",
    .files = {"PATH..."},
    .options = {
        {"--output", "-o", "FOLDER", "where to write; by default beside what is drawn"},
        {"--format", NULL, "FORMAT", "png (the default), pdf or svg"},
        {"--columns", NULL, "NAMES", "these columns of the history, such as r2,max_speed"},
        {"--fields", NULL, "NAMES", "these fields, such as M,P,w.rho"},
        {"--time", NULL, "T", "the snapshot nearest to this time, in code units, not the last"},
        {"--code-units", NULL, NULL, "even if the runs have lab units"}}};
