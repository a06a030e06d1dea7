<!DOCTYPE node PUBLIC "-//freedesktop//DTD D-BUS Object Introspection 1.0//EN"
 "http://www.freedesktop.org/standards/dbus/1.0/introspect.dtd">
<!--
  The bus name is io.segmentd1. The object /io/segmentd1 has every interface here but Layer.
  An object that Layers.Open returns has Display, Lights, Keypad and Layer.

  A call that changes the panel returns once its bits are on the wire. One client's calls take effect in
  the order sent. A refused call changes nothing, and its message says what would work.

  Errors, each after "io.segmentd1.Error.":
    UnknownName    the config has nothing of that name and kind
    DoesNotFit     the field cannot show it truthfully
    InvalidValue   a value of the wrong type, or out of range
    Unsupported    this panel or element cannot do it
    LimitExceeded  too long a text, or too many layers
    Hardware       the chips cannot be reached; call again once Health is "ok"
    BadConfig      Reload found a problem in the file
-->
<node>
  <!-- The glass. On /io/segmentd1 it is the base, and on a layer that layer's own values. -->
  <interface name="io.segmentd1.Display">
    <!-- Shows up to 4096 bytes of text where it reads back as sent. If it cannot, the field's overflow decides. -->
    <method name="SetText">
      <arg name="field" type="s" direction="in"/>
      <arg name="text" type="s" direction="in"/>
    </method>
    <!-- Shows a number with as many of these decimals as fit. Overflow, NaN and infinity show dashes. -->
    <method name="SetNumber">
      <arg name="field" type="s" direction="in"/>
      <arg name="value" type="d" direction="in"/>
      <arg name="decimals" type="y" direction="in"/>
    </method>
    <!-- Lights raw strokes: one string such as "a g dp" for each cell from the left. -->
    <method name="SetStrokes">
      <arg name="field" type="s" direction="in"/>
      <arg name="cells" type="as" direction="in"/>
    </method>
    <!-- Turns an icon on or off. -->
    <method name="SetIcon">
      <arg name="icon" type="s" direction="in"/>
      <arg name="on" type="b" direction="in"/>
    </method>
    <!-- Lights the number of steps that is nearest to a fraction from 0 to 1. -->
    <method name="SetBar">
      <arg name="bar" type="s" direction="in"/>
      <arg name="fraction" type="d" direction="in"/>
    </method>
    <!-- Makes an element blink, whatever it shows. All blinking is in phase. A light with min-off-ms cannot blink. -->
    <method name="SetBlink">
      <arg name="name" type="s" direction="in"/>
      <arg name="blink" type="b" direction="in"/>
    </method>
    <!--
      Blinks only these strokes, written as for SetStrokes, where "*" is the whole cell. It replaces the last mask,
      and an empty list ends it. A cell that changes shows at once, even in the dark half.
    -->
    <method name="SetBlinkStrokes">
      <arg name="field" type="s" direction="in"/>
      <arg name="cells" type="as" direction="in"/>
    </method>
    <!--
      Sets all of these in one write, or none: a text, a number, or (dy) as for SetNumber, for a field; a boolean, 0
      or 1 for an icon; a number or a boolean for a bar or a light. A number may be of any type.
    -->
    <method name="Update">
      <arg name="values" type="a{sv}" direction="in"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.In0" value="QVariantMap"/>
    </method>
    <!-- Blanks the base's fields, icons and bars, and leaves its lights. A layer lets go of all that it set. -->
    <method name="Clear"/>
    <!--
      What the base or this layer holds, in the types of Update: every element for the base, and for a layer those that
      it sets. A number reads as its digits, and raw strokes as empty text.
    -->
    <method name="GetState">
      <arg name="values" type="a{sv}" direction="out"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.Out0" value="QVariantMap"/>
    </method>
    <!-- A text has changed here. Scrolling and blinking send nothing. -->
    <signal name="TextChanged">
      <arg name="field" type="s"/>
      <arg name="text" type="s"/>
    </signal>
    <!-- An icon has changed here. -->
    <signal name="IconChanged">
      <arg name="icon" type="s"/>
      <arg name="on" type="b"/>
    </signal>
    <!-- A bar has changed here. -->
    <signal name="BarChanged">
      <arg name="bar" type="s"/>
      <arg name="fraction" type="d"/>
    </signal>
    <!-- A text that was set here has scrolled through once more. Nothing scrolls while it is covered or the panel is dark. -->
    <signal name="ScrollFinished">
      <arg name="field" type="s"/>
    </signal>
  </interface>

  <!-- Backlights and other lamps on the chips' ports or on GPIO lines. -->
  <interface name="io.segmentd1.Lights">
    <!--
      0 is off and 1 is full. The call returns as the fade starts. A switched or external light is on at any
      level above 0, and does not fade.
    -->
    <method name="SetBrightness">
      <arg name="light" type="s" direction="in"/>
      <arg name="level" type="d" direction="in"/>
      <arg name="fade_ms" type="u" direction="in"/>
    </method>
    <!-- A light has been given a new level here. -->
    <signal name="BrightnessChanged">
      <arg name="light" type="s"/>
      <arg name="level" type="d"/>
    </signal>
  </interface>

  <!--
    Keys. Times are CLOCK_MONOTONIC. While a layer takes the keys, these signals come from its path and go to
    its owner alone.
  -->
  <interface name="io.segmentd1.Keypad">
    <!-- A key went down. With an sdo line, the time is the kernel's for the edge. -->
    <signal name="KeyPressed">
      <arg name="key" type="s"/>
      <arg name="monotonic_usec" type="t"/>
    </signal>
    <!--
      Comes just before a KeyReleased that no person made: on a fault, a reload or a stop, or when the key's row goes to
      sleep. Do not take that release for a tap.
    -->
    <signal name="KeyCancelled">
      <arg name="key" type="s"/>
    </signal>
    <!-- Comes just before a KeyReleased that followed no KeyHeld and no KeyCancelled. -->
    <signal name="KeyTapped">
      <arg name="key" type="s"/>
      <arg name="monotonic_usec" type="t"/>
    </signal>
    <!-- Follows each KeyPressed exactly once, to the same receivers, also on a fault or a stop. -->
    <signal name="KeyReleased">
      <arg name="key" type="s"/>
      <arg name="monotonic_usec" type="t"/>
    </signal>
    <!-- The key is still down: first after repeat-delay-ms, then every repeat-ms. -->
    <signal name="KeyRepeated">
      <arg name="key" type="s"/>
      <arg name="monotonic_usec" type="t"/>
    </signal>
    <!-- The key has been down for hold-ms. Sent once for a press. -->
    <signal name="KeyHeld">
      <arg name="key" type="s"/>
      <arg name="monotonic_usec" type="t"/>
    </signal>
    <!-- The keys that are down and whose press came from this object. Only its owner can read a layer's. -->
    <property name="Pressed" type="as" access="read"/>
  </interface>

  <!-- The panel as a whole. -->
  <interface name="io.segmentd1.Device">
    <!-- Reads the config again, keeping all state that still fits. If it is refused, the old one keeps running. -->
    <method name="Reload"/>
    <!-- A new config is in force. Elements may have come or gone, so set again what you want shown. -->
    <signal name="Reloaded"/>
    <!-- "on", "blank" (segments off) or "sleep" (the chips save power). What is set survives all three. -->
    <property name="Power" type="s" access="readwrite"/>
    <!-- From 0 to 1. It takes, and reads as, the nearest step that the chip's supply allows. -->
    <property name="Contrast" type="d" access="readwrite"/>
    <!-- "ok", "hardware-error", "sdo-stuck-low", "sdo-noisy", "line-chatters" or "no-input-device". Any other is a fault. -->
    <property name="Health" type="s" access="read"/>
    <!-- The cause of a fault and its fix, for people. -->
    <property name="HealthDetail" type="s" access="read"/>
    <!-- Frames written since the start. -->
    <property name="FramesSent" type="t" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="false"/>
    </property>
    <!-- Key reads since the start. -->
    <property name="KeyReads" type="t" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="false"/>
    </property>
    <!-- Failed uses of the devices since the start, retries included. -->
    <property name="Faults" type="t" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="false"/>
    </property>
    <!-- The daemon's version. -->
    <property name="Version" type="s" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="false"/>
    </property>
  </interface>

  <!-- Layers and notices lie over the base. For each element, the highest one that sets it wins. -->
  <interface name="io.segmentd1.Layers">
    <!--
      Of two layers with one priority, the newer is higher. The layer goes when it is closed, when its client
      leaves the bus, or timeout_ms after the last write to it (0 means never). Others who write to it get
      org.freedesktop.DBus.Error.AccessDenied. Its signals go to its owner alone.
    -->
    <method name="Open">
      <arg name="priority" type="i" direction="in"/>
      <arg name="timeout_ms" type="u" direction="in"/>
      <arg name="layer" type="o" direction="out"/>
    </method>
    <!--
      Shows these values, in the types of Update, above the base for this long, whether or not the caller stays.
      It replaces an earlier notice of the same priority. Up to 16 notices can be on show.
    -->
    <method name="Flash">
      <arg name="values" type="a{sv}" direction="in"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.In0" value="QVariantMap"/>
      <arg name="priority" type="i" direction="in"/>
      <arg name="ms" type="u" direction="in"/>
    </method>
  </interface>

  <!-- One layer. -->
  <interface name="io.segmentd1.Layer">
    <!-- Ends the layer. Its path is not used again, not even after a restart of the daemon. -->
    <method name="Close"/>
    <!-- New presses go to the highest layer that takes the keys, and to neither the base nor the input device. -->
    <method name="TakeKeys">
      <arg name="take" type="b" direction="in"/>
    </method>
    <!-- Lets what lies below show for one element. -->
    <method name="Unset">
      <arg name="name" type="s" direction="in"/>
    </method>
    <!-- The layer has gone: "closed", "timeout" or "owner-left". -->
    <signal name="Closed">
      <arg name="reason" type="s"/>
    </signal>
  </interface>

  <!-- What a viewer needs to draw the panel. -->
  <interface name="io.segmentd1.Monitor">
    <!-- The running config's text, and that of each chip file that it names. -->
    <method name="GetConfig">
      <arg name="path" type="s" direction="out"/>
      <arg name="text" type="s" direction="out"/>
      <arg name="chip_files" type="a{ss}" direction="out"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.Out2" value="QMap&lt;QString,QString&gt;"/>
      <arg name="simulated" type="b" direction="out"/>
    </method>
    <!-- The lit segments of the base, layers and notices together, and each light's duty cycle. When reloads changes, so has the config. -->
    <method name="GetPicture">
      <arg name="reloads" type="t" direction="out"/>
      <arg name="lit" type="as" direction="out"/>
      <arg name="duty_cycles" type="a{sd}" direction="out"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.Out2" value="QMap&lt;QString,double&gt;"/>
      <arg name="pressed" type="as" direction="out"/>
      <arg name="power" type="s" direction="out"/>
      <arg name="health" type="s" direction="out"/>
    </method>
    <!-- What the base, layers and notices together hold, in the types of Update. -->
    <method name="GetShown">
      <arg name="values" type="a{sv}" direction="out"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.Out0" value="QVariantMap"/>
    </method>
    <!--
      The layers and notices from the top down, with priority (i), takes-keys (b) and elements (as); owner (s) and
      path (s), except for a notice; and ms-left (u) if it times out. The prober is a client's name, or empty.
    -->
    <method name="GetLayers">
      <arg name="layers" type="aa{sv}" direction="out"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.Out0" value="QList&lt;QVariantMap&gt;"/>
      <arg name="prober" type="s" direction="out"/>
    </method>
    <!-- What blinks, with its mask or else an empty list, and which fields scroll. -->
    <method name="GetMotion">
      <arg name="blinking" type="a{sas}" direction="out"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.Out0" value="QMap&lt;QString,QStringList&gt;"/>
      <arg name="scrolling" type="as" direction="out"/>
    </method>
    <!-- The lights that min-off-ms keeps off for now, whatever they are set to. -->
    <method name="GetResting">
      <arg name="lights" type="as" direction="out"/>
    </method>
  </interface>

  <!-- Bare segments and keys, for mapping unknown glass. One client at a time. Meanwhile, keys reach only a layer of that client that takes them. -->
  <interface name="io.segmentd1.Probe">
    <!-- Lights only these segments, such as "S7.2", in place of all else. -->
    <method name="Show">
      <arg name="segments" type="as" direction="in"/>
    </method>
    <!-- The same as Show. Only the config's key-rows are ever scanned, as a key row puts DC on any glass on its pin. -->
    <method name="FindKeys">
      <arg name="segments" type="as" direction="in"/>
    </method>
    <!-- Gives the panel back. Leaving the bus does too. -->
    <method name="End"/>
    <!-- The key at this place, such as "KD25", went down. Sent to the probing client alone. -->
    <signal name="KeyFound">
      <arg name="place" type="s"/>
    </signal>
  </interface>

  <!-- The simulated chips. It exists only when the daemon simulates. -->
  <interface name="io.segmentd1.Simulator">
    <!-- Presses or lifts a key, by name or by place. As on a chip, a tap shorter than a scan is not seen. -->
    <method name="SetKey">
      <arg name="key" type="s" direction="in"/>
      <arg name="down" type="b" direction="in"/>
    </method>
    <!-- Turns a knob through its lines' levels, with bounce, at 100 steps a second. Positive is clockwise. -->
    <method name="Turn">
      <arg name="knob" type="s" direction="in"/>
      <arg name="steps" type="i" direction="in"/>
    </method>
    <!-- Sets a button's or a knob's line, named as in the config. It adds no bounce, so a test can replay a recording. -->
    <method name="SetLine">
      <arg name="line" type="s" direction="in"/>
      <arg name="high" type="b" direction="in"/>
    </method>
    <!-- Every chip loses power and comes back in its reset state, with random display memory. -->
    <method name="PowerCycle"/>
    <!-- Injects "spi", "gpio", "gone", "sdo-low", "sdo-floats", "sdo-chatters" or "lines-chatter", until "none". -->
    <method name="SetFault">
      <arg name="fault" type="s" direction="in"/>
    </method>
    <!-- The lit segments as decoded from the wire: "D26", or with several chips "left:D26". -->
    <method name="GetGlass">
      <arg name="segments" type="as" direction="out"/>
    </method>
    <!-- The first hundred breaches of the chips' protocol, DC on the glass among them. It should be empty. -->
    <method name="GetViolations">
      <arg name="violations" type="as" direction="out"/>
    </method>
    <!-- Transfers and line accesses since the start. On Linux each is one kernel call. -->
    <property name="DeviceCalls" type="t" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="false"/>
    </property>
    <!-- The keys that the daemon holds as down, whoever has taken them. -->
    <property name="KeysDown" type="as" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="false"/>
    </property>
  </interface>

  <!--
    Served by `segmentctl screens`, not by the daemon: the bus name is io.segmentd1.Screens, and the object is
    /io/segmentd1/Screens. A value is the text that a person would type: 21.5, 06:30, true, a choice's name, or a
    timer's time left. The errors are UnknownName and InvalidValue.
  -->
  <interface name="io.segmentd1.Values">
    <!-- The present value. -->
    <method name="Get">
      <arg name="name" type="s" direction="in"/>
      <arg name="value" type="s" direction="out"/>
    </method>
    <!-- Sets it as a key would, and returns once that is shown. A timer also takes start, pause and cancel. -->
    <method name="Set">
      <arg name="name" type="s" direction="in"/>
      <arg name="value" type="s" direction="in"/>
    </method>
    <!--
      Each value by its name, with "kind" (s: number, time, switch, choice or timer) and "value" (s). A number adds
      "min", "max" and "step" (d), a time "step" (d, in minutes), a choice "choices" (as), and a timer "running" and
      "paused" (b) and, if it has one, "step" (d, in seconds).
    -->
    <method name="Describe">
      <arg name="values" type="a{sa{sv}}" direction="out"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.Out0" value="QMap&lt;QString,QVariantMap&gt;"/>
    </method>
    <!-- Once for each real change, whoever made it. For a timer: when it is set, starts, pauses or ends. -->
    <signal name="Changed">
      <arg name="name" type="s"/>
      <arg name="value" type="s"/>
    </signal>
    <!-- The screens file was read again, so Describe may give other values and limits. -->
    <signal name="Reloaded"/>
  </interface>
</node>
