#include "sim/analysis/bench.h"

#include <math.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunmatrix/sunmatrix_dense.h>

#include "plant/electrical/fuse.h"
#include "sim/solver/sundials.h"

#define HORIZON 1e9 // s, some 30 years: a fuse that lasts this long holds
#define RELATIVE_TOLERANCE 1e-10
#define ABSOLUTE_TOLERANCE 1e-9 // K

enum {
  NODES = 2,
  MOST_STEPS = 100000,
  HOLD_SAMPLES = 1000 // temperatures tried for the largest steady current
};

// Writes K/s for the core and the coating. A coating that is absent stays still.
static void bench_rates(const fuse_bench *bench, const double temperature[2], double rate[2]) {
  fuse_thermal thermal = fuse_thermal_of(bench->fuse);
  double ohms = fuse_resistance(bench->fuse, temperature[0], false).value;
  rate[1] = 0;
  fuse_heat(&thermal, square(bench->current) * ohms, bench->ambient, temperature, rate);
}

static int right_hand_side(double time, N_Vector state, N_Vector rate, void *bench) {
  (void)time;
  bench_rates(bench, N_VGetArrayPointer(state), N_VGetArrayPointer(rate));
  return 0;
}

static int above_trip(double time, N_Vector state, double *root, void *context) {
  (void)time;
  const fuse_bench *bench = context;
  *root = N_VGetArrayPointer(state)[0] - bench->fuse->trip_temperature;
  return 0;
}

// The time in which the core warms by a thousandth of a kelvin at first. CVODE's own guess scales
// with the horizon, and would step far past a fast trip.
static double first_step(const fuse_bench *bench, double start) {
  double rate[NODES];
  bench_rates(bench, (const double[]){start, start}, rate);
  return 1e-3 / larger(fabs(rate[0]), 1e3);
}

// Returns CVODE's status.
static int integrate(fuse_bench bench, double start, SUNContext context, double *seconds) {
  N_Vector state = N_VNew_Serial(NODES, context);
  SUNMatrix matrix = SUNDenseMatrix(NODES, NODES, context);
  SUNLinearSolver linear = state && matrix ? SUNLinSol_Dense(state, matrix, context) : NULL;
  void *cvode = sundials_create_bdf(context);
  int code = CV_MEM_FAIL;
  if (linear && cvode) {
    N_VConst(start, state);
    bool failed = CVodeInit(cvode, right_hand_side, 0, state) || CVodeSetUserData(cvode, &bench) ||
                  CVodeSStolerances(cvode, RELATIVE_TOLERANCE, ABSOLUTE_TOLERANCE) ||
                  CVodeSetLinearSolver(cvode, linear, matrix) ||
                  CVodeRootInit(cvode, 1, above_trip) || CVodeSetMaxNumSteps(cvode, MOST_STEPS) ||
                  CVodeSetInitStep(cvode, first_step(&bench, start));
    code = failed ? CV_MEM_FAIL : CVode(cvode, HORIZON, state, seconds, CV_NORMAL);
  }
  CVodeFree(&cvode);
  SUNLinSolFree(linear);
  SUNMatDestroy(matrix);
  N_VDestroy(state);
  return code;
}

bool bench_time_to_trip(const fuse_bench *bench, double start, double *seconds, fault *error) {
  *seconds = 0;
  if (start >= bench->fuse->trip_temperature) {
    return true;
  }
  SUNContext context = NULL;
  int code = sundials_open(&context) ? integrate(*bench, start, context, seconds) : CV_MEM_FAIL;
  if (context) {
    SUNContext_Free(&context);
  }
  if (code < 0) {
    return failure(error, "the solver failed at %g A, %g s after the start (CVODE status %d)",
                   bench->current, *seconds, code);
  }
  if (code != CV_ROOT_RETURN) {
    *seconds = INFINITY;
  }
  return true;
}

// A steep law runs away before its trip temperature, so its largest steady current lies below that.
double bench_hold_current(const fuse_part *fuse, double ambient) {
  double most = 0;
  for (int k = 0; k < HOLD_SAMPLES && ambient < fuse->trip_temperature; k++) {
    double temperature =
        fuse->trip_temperature - (fuse->trip_temperature - ambient) * k / HOLD_SAMPLES;
    most = larger(most, fuse_steady_current(fuse, temperature, ambient));
  }
  return most;
}
