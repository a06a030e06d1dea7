/* Shows a frequency, dims the backlight, then shows the name of each key.
 * Build it with libsystemd-dev: cc panel.c -lsystemd -o panel */
#include <stdio.h>
#include <string.h>
#include <systemd/sd-bus.h>

#define NAME "io.segmentd1"
#define PATH "/io/segmentd1"

static int show(sd_bus *bus, const char *text, sd_bus_error *error)
{
	return sd_bus_call_method(bus, NAME, PATH, NAME ".Display", "SetText", error, NULL, "ss", "main", text);
}

static int show_key(sd_bus_message *signal, void *bus, sd_bus_error *error)
{
	const char *key;
	int status = sd_bus_message_read(signal, "s", &key);

	return status < 0 ? status : show(bus, key, error);
}

int main(void)
{
	sd_bus *bus = NULL;
	sd_bus_error error = SD_BUS_ERROR_NULL;
	int status = sd_bus_open_system(&bus);

	if (status >= 0)
		status = sd_bus_match_signal(bus, NULL, NAME, PATH, NAME ".Keypad", "KeyPressed", show_key, bus);
	if (status >= 0)
		status = show(bus, "87.9", &error);
	if (status >= 0)
		status = sd_bus_call_method(bus, NAME, PATH, NAME ".Lights", "SetBrightness", &error, NULL,
					    "sdu", "backlight", 0.25, 300U);
	while (status >= 0) {
		status = sd_bus_process(bus, NULL);
		if (status == 0)
			status = sd_bus_wait(bus, UINT64_MAX);
	}
	fprintf(stderr, "%s\n", error.message ? error.message : strerror(-status));
	sd_bus_error_free(&error);
	sd_bus_unref(bus);
	return 1;
}
