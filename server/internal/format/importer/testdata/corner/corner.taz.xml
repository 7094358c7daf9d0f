<additional>
    <taz id="home" edges="in"/>
    <taz id="work" shape="900,0 1100,0 1000,300">
        <tazSource id="back" weight="1"/>
        <tazSink id="east" weight="1"/>
        <tazSink id="west" weight="0"/>
    </taz>
</additional>
