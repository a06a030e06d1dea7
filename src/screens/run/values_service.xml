<node>
  <interface name="io.segmentd1.Values">
    <method name="Get">
      <arg name="name" type="s" direction="in"/>
      <arg name="value" type="s" direction="out"/>
    </method>
    <method name="Set">
      <arg name="name" type="s" direction="in"/>
      <arg name="value" type="s" direction="in"/>
    </method>
    <method name="Describe">
      <arg name="values" type="a{sa{sv}}" direction="out"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.Out0" value="QMap&lt;QString,QVariantMap&gt;"/>
    </method>
    <signal name="Changed">
      <arg name="name" type="s"/>
      <arg name="value" type="s"/>
    </signal>
    <signal name="Reloaded"/>
  </interface>
</node>
