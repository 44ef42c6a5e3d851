/* What the tests of parameters share. */
#ifndef SH_TESTS_PARAMS_FIXTURE_H
#define SH_TESTS_PARAMS_FIXTURE_H

#include "run/plan.h"
#include <criterion/criterion.h>
#include <stdlib.h>
#include <string.h>

#define CIGAR "[lab]\natoms = 2e5\nradial_hz = 500\naxial_hz = 22.5\n"

static inline ShParams *parsed(const char *text) {
  ShError error;
  ShParams *params = sh_params_create();
  cr_assert_eq(sh_params_parse(params, text, "in.ini", &error), SH_OK, "%s", error.message);
  return params;
}

/* The problem that `params` poses. Takes them over. */
typedef struct {
  ShStatus status;
  ShTables tables;
  ShPlan plan;
  ShProblem *problem; /* the plan's */
} Posed;

static inline Posed try_to_pose(ShParams *params, const ShReporter *reporter, ShError *error) {
  Posed posed = {0};
  posed.status = sh_plan_pose(MPI_COMM_SELF, params, &posed.tables, reporter, &posed.plan, error);
  posed.problem = posed.plan.problem;
  sh_params_destroy(params);
  return posed;
}

static inline Posed pose(ShParams *params) {
  ShError error;
  const Posed posed = try_to_pose(params, NULL, &error);
  cr_assert_eq(posed.status, SH_OK, "%s", error.message);
  return posed;
}

static inline void release(Posed posed) {
  sh_plan_release(&posed.plan);
  sh_tables_release(&posed.tables);
}

/* The keys of that problem. */
static inline ShParams *resolve(ShParams *params) {
  const Posed posed = pose(params);
  ShParams *keys = sh_params_copy(&posed.problem->keys);
  release(posed);
  return keys;
}

static inline ShParams *resolved(const char *text) {
  return resolve(parsed(text));
}

/* Reading or posing `text` is bad input, with `expected` in the message. */
static inline void expect_refusal(const char *text, const char *expected) {
  ShError error = {""};
  ShParams *params = sh_params_create();
  ShStatus status = sh_params_parse(params, text, "in.ini", &error);
  if (status == SH_OK) {
    const Posed posed = try_to_pose(sh_params_copy(params), NULL, &error);
    status = posed.status;
    release(posed);
  }
  cr_expect_eq(status, SH_BAD_INPUT, "accepted: %s", text);
  cr_expect_not_null(strstr(error.message, expected), "%s\ngave: %s", text, error.message);
  sh_params_destroy(params);
}

/* Destroys both. */
static inline void expect_same_keys(ShParams *a, ShParams *b) {
  char *first = sh_params_to_ini(a), *second = sh_params_to_ini(b);
  cr_expect_str_eq(first, second);
  free(first);
  free(second);
  sh_params_destroy(a);
  sh_params_destroy(b);
}

static inline ShParams *through_ini(const ShParams *params) {
  char *text = sh_params_to_ini(params);
  ShParams *again = parsed(text);
  free(text);
  return again;
}

#endif
