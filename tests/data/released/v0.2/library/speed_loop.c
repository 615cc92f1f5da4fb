// The loop of speed_loop.lua, from C. It prints the summary as JSON.
//
//     cc speed_loop.c $(pkg-config --cflags --libs ptcsim) -o speed_loop
//     ./speed_loop speed_loop.lua
#include <ptcsim.h>
#include <stdio.h>

static const double TARGET = 150, KP = 0.02, KI = 0.01, PERIOD = 0.02;

static ptcsim_status control(ptcsim_simulation *sim, double *integral) {
  double speed = 0;
  ptcsim_status status = ptcsim_get(sim, "loads.wheel.speed", &speed);
  double miss = TARGET - speed;
  double wanted = KP * miss + KI * *integral;
  double command = wanted < 0 ? 0 : wanted > 1 ? 1 : wanted;
  *integral += command == wanted ? miss * PERIOD : 0;
  status = status ? status : ptcsim_command(sim, "m", command);
  return status ? status : ptcsim_wait(sim, PERIOD);
}

int main(int argc, char **argv) {
  ptcsim_simulation *sim = NULL;
  ptcsim_status status = ptcsim_open(argc > 1 ? argv[1] : "speed_loop.lua", NULL, &sim);
  double integral = 0;
  for (int tick = 0; !status && tick < 1000; tick++) {
    status = control(sim, &integral);
  }
  const char *summary = NULL;
  status = status ? status : ptcsim_finish(sim, &summary);
  fprintf(status ? stderr : stdout, "%s\n", status ? ptcsim_error(sim) : summary);
  ptcsim_close(sim);
  return (int)status;
}
